//! Two searches for one answer, on two threads.

use std::thread;

use super::record::Verdict;
use crate::base::control::{Cancel, Control};
use crate::base::error::{Error, ErrorKind, Result};

/// Raises the flag when dropped, so that the losers stop however the winner ends.
pub struct CancelOnDrop(pub Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs both until one has a plan, a proof or an error, or until both have stopped by themselves.
pub fn race(
    control: &Control,
    here: impl FnOnce(&Control) -> Result<Verdict>,
    beside: impl FnOnce(&Control) -> Result<Verdict> + Send,
) -> Result<Verdict> {
    let stop = Cancel::new();
    let [first, second] = [control.child(&stop), control.child(&stop)];
    let mut results = thread::scope(|scope| {
        let other = thread::Builder::new()
            .spawn_scoped(scope, || run(beside, &second, &stop))
            .map_err(|cause| Error::planner(format!("cannot start a job: {cause}")))?;
        let own = run(here, &first, &stop);
        Ok([own, other.join().unwrap_or_else(|_| Err(Error::planner("a planner panicked")))])
    })?;
    results.sort_by_key(|result| match result {
        Ok(Verdict::Solved(_) | Verdict::Unsolvable) => 0,
        Err(error) if error.kind() != ErrorKind::Cancelled => 1,
        Err(_) => 2,
        Ok(Verdict::Suspended) => 3,
        Ok(Verdict::Unknown) => 4,
    });
    let [result, _] = results;
    // An answer in hand is not lost to a limit.
    _ = control.charge(first.work().max(second.work()) as usize);
    result
}

fn run(
    search: impl FnOnce(&Control) -> Result<Verdict>,
    control: &Control,
    stop: &Cancel,
) -> Result<Verdict> {
    let mut guard = CancelOnDrop(stop.clone());
    let result = search(control);
    if matches!(result, Ok(Verdict::Suspended | Verdict::Unknown)) {
        guard.0 = Cancel::new();
    }
    result
}

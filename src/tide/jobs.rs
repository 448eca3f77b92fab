//! Running the trace loop's subproblems, one at a time or side by side.

use std::sync::mpsc;
use std::thread;

use super::attempt::{Context, Job, Outcome};
use super::race::CancelOnDrop;
use super::record::{Found, Record};
use super::traces::TraceLoop;
use crate::base::control::{Cancel, Control};
use crate::base::error::{Error, Result};

pub enum Turn {
    Solved(Found),
    /// The allowance is used up.
    Paused,
    /// Every trace has failed or is suspended.
    Exhausted,
}

/// Measures the effort since the traces last came closer to acceptance.
pub struct Meter {
    allowance: u64,
    /// What a subproblem counts at least. A subprocess does no work that could be counted.
    least_per_job: u64,
    spent: u64,
    closest: u64,
}

impl Meter {
    pub fn new(allowance: u64, least_per_job: u64) -> Self {
        Self { allowance, least_per_job, spent: 0, closest: u64::MAX }
    }

    fn add(&mut self, work: u64, traces: &TraceLoop<'_>) {
        self.spent = if traces.closest < self.closest {
            0
        } else {
            self.spent.saturating_add(work.max(self.least_per_job))
        };
        self.closest = traces.closest;
    }

    fn has_room(&self) -> bool {
        self.spent < self.allowance
    }
}

pub fn take_turn(
    traces: &mut TraceLoop<'_>,
    context: Context<'_>,
    jobs: usize,
    mut meter: Meter,
    record: &mut Record,
    control: &Control,
) -> Result<Turn> {
    meter.closest = traces.closest;
    if jobs > 1 {
        return side_by_side(traces, context, jobs, meter, record, control);
    }
    while meter.has_room() {
        let before = traces.work(control);
        let Some((cursor, job)) = traces.next_job(record)? else { return Ok(Turn::Exhausted) };
        if let Some(found) = traces.finish(cursor, job.run(context, control)?, record)? {
            return Ok(Turn::Solved(found));
        }
        meter.add(traces.work(control) - before, traces);
    }
    Ok(Turn::Paused)
}

fn side_by_side(
    traces: &mut TraceLoop<'_>,
    context: Context<'_>,
    jobs: usize,
    mut meter: Meter,
    record: &mut Record,
    control: &Control,
) -> Result<Turn> {
    thread::scope(|scope| {
        let (losers, (sender, receiver)) = (CancelOnDrop(Cancel::new()), mpsc::channel());
        let mut running = 0;
        loop {
            while running < jobs && meter.has_room() {
                let Some((cursor, job)) = traces.next_job(record)? else { break };
                let (sender, control) = (sender.clone(), control.child(&losers.0));
                let work = move || {
                    drop(sender.send((
                        cursor,
                        run_guarded(&job, context, &control),
                        control.work(),
                    )))
                };
                thread::Builder::new()
                    .spawn_scoped(scope, work)
                    .map_err(|cause| Error::planner(format!("cannot start a job: {cause}")))?;
                running += 1;
            }
            if running == 0 {
                return Ok(if meter.has_room() { Turn::Exhausted } else { Turn::Paused });
            }
            let (cursor, outcome, work) =
                receiver.recv().map_err(|_| Error::internal("a job was lost"))?;
            running -= 1;
            control.charge(work as usize)?;
            if let Some(found) = traces.finish(cursor, outcome?, record)? {
                return Ok(Turn::Solved(found));
            }
            meter.add(work / jobs as u64, traces);
        }
    })
}

/// A job that panicked without an answer would be waited for for ever.
fn run_guarded(job: &Job, context: Context<'_>, control: &Control) -> Result<Outcome> {
    let run = std::panic::AssertUnwindSafe(|| job.run(context, control));
    std::panic::catch_unwind(run).unwrap_or_else(|_| {
        Err(Error::planner(format!("the planner `{}` panicked", context.planner.name())))
    })
}

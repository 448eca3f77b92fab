//! Plans that never end: a prefix, and a loop that comes back to the state where it began.
//!
//! Rounds through the core find most loops quickly, but can miss one. They take turns with a
//! census of the product with the Büchi automata, which cannot.

mod census;
mod components;
mod laps;
mod patrol;
mod question;
mod rounds;
mod shorten;
mod walk;

use crate::base::control::{Control, Phase};
use crate::base::error::{ErrorKind, Result};
use crate::tide::{Quality, Record, Strategy};
use census::Census;
pub use patrol::{Answer, Lasso, Patrol, Position};
use rounds::{Progress, Rounds};

/// The least work that a turn gets: enough to settle a task of a few hundred states.
const LEAST_TURN: u64 = 300_000;
/// A question of the rounds gets this many times the work so far.
const PATIENCE: u64 = 2;

/// Searches to the end, and shortens the plan unless the settings say not to.
pub fn solve(patrol: &Patrol<'_>, control: &Control, record: &mut Record) -> Result<Answer> {
    let mut answer = find(patrol, control, record)?;
    if let (Answer::Lasso(lasso), false) = (&mut answer, patrol.settings.quality == Quality::First)
    {
        control.enter(Phase::Improve);
        // A plan in hand is not lost to a limit.
        shorten::shorten(patrol, lasso, control, record).or_else(|error| {
            if error.is_interrupt() || error.kind() == ErrorKind::Unsupported {
                Ok(())
            } else {
                Err(error)
            }
        })?;
    }
    Ok(answer)
}

/// The first plan, as it was found.
pub fn find(patrol: &Patrol<'_>, control: &Control, record: &mut Record) -> Result<Answer> {
    let mut rounds = control.tuned("rounds", Some(Rounds::new(patrol)), None);
    let has_census = patrol.settings.strategy != Strategy::Traces || rounds.is_none();
    let (mut census, least) = (None, control.tuned("turn", LEAST_TURN, 1_000));
    loop {
        let before = control.work();
        let allowance = least + PATIENCE * before;
        match rounds.as_mut().map(|own| own.advance(allowance, control, record)).transpose()? {
            Some(Progress::Settled(answer)) => return Ok(answer),
            Some(Progress::Begun) => continue,
            Some(Progress::Open) => {}
            Some(Progress::Stuck) | None => rounds = None,
        }
        if has_census {
            let share = if rounds.is_some() { least + control.work() - before } else { u64::MAX };
            let census = census.get_or_insert_with(|| Census::new(patrol));
            if let Some(answer) = census.resume(share, control)? {
                return Ok(answer);
            }
        } else if rounds.is_none() {
            return Ok(Answer::Unknown);
        }
    }
}

//! A run whose actions have several outcomes.

use super::stage::{Stage, timed};
use crate::api::outcome::{Outcome, Status};
use crate::api::policy::Policy;
use crate::base::error::{Error, Result};
use crate::check::policy::{Controller, Judgement, Kind, prove};
use crate::policy::{self, Answer};
use crate::tide::{Core, Record};

pub fn solve(stage: Stage<'_>, record: &mut Record, outcome: &mut Outcome) -> Result<Status> {
    let Some(product) = stage.product(outcome)? else { return Ok(Status::Unsolvable) };
    let kind = if stage.options.strong { Kind::Strong } else { Kind::StrongCyclic };
    let (mut core, stats) =
        (Core::new(product, stage.engine, &stage.options.settings), &mut outcome.stats);
    let answer =
        timed(&mut stats.search_time, || policy::solve(&mut core, kind, stage.control, record));
    stats.automaton_states = core.product().automaton_states();
    Ok(match answer? {
        Answer::Policy(found) => {
            stage.control.narrate(|| format!("proving a policy of {} nodes", found.nodes.len()));
            outcome.policy = Some(timed(&mut stats.validate_time, || proved(stage, found))?);
            Status::Solved
        }
        Answer::Impossible(refusal) => {
            outcome.blame = Some(refusal.blame(kind));
            Status::Unsolvable
        }
        Answer::Unknown => Status::Unknown,
    })
}

/// Checks the very text that will be printed.
fn proved(stage: Stage<'_>, found: Controller) -> Result<Policy> {
    match prove(&found, found.start, &stage.world(stage.control)?, stage.goal)? {
        Judgement::Valid => Ok(Policy::new(found)),
        Judgement::Invalid(failure) => Err(Error::internal(format!(
            "the policy that was found fails validation, and is withheld: {}",
            failure.reason
        ))),
        Judgement::Undecided(reason) => Err(Error::unsupported(format!(
            "the policy that was found cannot be proved valid, and is withheld: {reason}"
        ))),
    }
}

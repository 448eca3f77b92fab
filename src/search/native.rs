//! The default planner: cheap methods first, then a search that goes on for as long as it is asked.

use super::exploration::Exploration;
use super::greedy::{Greedy, Guidance};
use super::{Answer, Planner, Subproblem, agenda};
use crate::base::error::Result;

pub struct Native;

impl Planner for Native {
    fn name(&self) -> &str {
        "native"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let exploration = &mut Exploration::new(subproblem.product, subproblem.relaxation);
        let (patience, parked) = (subproblem.patience(), subproblem.parking.take::<Greedy>());
        if parked.is_none() && subproblem.leg.is_some() {
            if let Some(plan) = agenda::solve(subproblem, exploration)? {
                return Ok(Answer::Plan(plan));
            }
            let answer = Greedy::new(subproblem, Guidance::Plain).run(
                subproblem,
                exploration,
                patience / 2,
            )?;
            if answer != Answer::Suspended {
                return Ok(answer);
            }
        }
        // For a classical goal the only edge is the whole task, so the two had better differ.
        let guidance = if subproblem.leg.is_some() { Guidance::Rich } else { Guidance::Hasty };
        let mut search = parked.unwrap_or_else(|| Greedy::new(subproblem, guidance));
        let answer = search.run(subproblem, exploration, patience)?;
        if answer == Answer::Suspended {
            subproblem.parking.park(search);
        }
        Ok(answer)
    }
}

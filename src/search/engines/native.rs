//! The default planner: cheap methods first, then a search that goes on for as long as it is asked.

use super::agenda;
use super::greedy::{Greedy, Guidance};
use super::width::Width;
use crate::base::error::Result;
use crate::search::planner::{Answer, Planner};
use crate::search::relaxed::exploration::Exploration;
use crate::search::subproblem::Subproblem;

pub struct Native;

impl Planner for Native {
    fn name(&self) -> &str {
        "native"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let exploration = &mut Exploration::new(subproblem.product, subproblem.relaxation);
        if subproblem.leg.is_some() {
            solve_edge(subproblem, exploration)
        } else {
            solve_whole(subproblem, exploration)
        }
    }
}

fn solve_edge(subproblem: &Subproblem<'_>, exploration: &mut Exploration<'_>) -> Result<Answer> {
    let (patience, parked) = (subproblem.patience(), subproblem.parking.take::<Greedy>());
    if parked.is_none() {
        if let Some(plan) = agenda::solve(subproblem, exploration)? {
            return Ok(Answer::Plan(plan));
        }
        let answer =
            Greedy::new(subproblem, Guidance::Plain).run(subproblem, exploration, patience / 2)?;
        if answer != Answer::Suspended {
            return Ok(answer);
        }
    }
    let mut search = parked.unwrap_or_else(|| Greedy::new(subproblem, Guidance::Rich));
    let answer = search.run(subproblem, exploration, patience)?;
    if answer == Answer::Suspended {
        subproblem.parking.park(search);
    }
    Ok(answer)
}

/// For a classical goal the only edge is the whole task, so these searches are unlike that one.
fn solve_whole(subproblem: &Subproblem<'_>, exploration: &mut Exploration<'_>) -> Result<Answer> {
    let (mut greedy, mut width) = match subproblem.parking.take() {
        Some(searches) => searches,
        None => (Greedy::new(subproblem, Guidance::Hasty), Width::new(subproblem, exploration)?),
    };
    let mut answer = greedy.run(subproblem, exploration, subproblem.patience())?;
    if answer == Answer::Suspended {
        answer = width.run(subproblem, subproblem.patience())?;
    }
    if answer == Answer::Suspended {
        subproblem.parking.park((greedy, width));
    }
    Ok(answer)
}

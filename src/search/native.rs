//! The default planner: cheap methods first, then a search that goes on for as long as it is asked.

use super::exploration::Exploration;
use super::greedy::{Greedy, Guidance};
use super::{Answer, Planner, Subproblem, agenda};
use crate::base::error::Result;

pub fn knob(name: &'static str, default: i64) -> i64 {
    static ALL: std::sync::LazyLock<Vec<(String, i64)>> = std::sync::LazyLock::new(|| {
        std::env::var("K")
            .unwrap_or_default()
            .split(',')
            .filter_map(|p| p.split_once('='))
            .map(|(k, v)| (k.to_owned(), v.parse().unwrap()))
            .collect()
    });
    ALL.iter().find(|(k, _)| k == name).map_or(default, |p| p.1)
}

pub struct Native;

impl Planner for Native {
    fn name(&self) -> &str {
        "native"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let exploration = &mut Exploration::new(subproblem.product, subproblem.relaxation);
        let patience = subproblem.patience();
        let parked = subproblem.parking.take::<Greedy>();
        if parked.is_none() && subproblem.leg.is_some() {
            if knob("AG", 1) == 1
                && let Some(plan) = agenda::solve(subproblem, exploration)?
            {
                return Ok(Answer::Plan(plan));
            }
            for (guidance, share) in
                [(Guidance::Plain, knob("PL", 50)), (Guidance::Hasty, knob("HA", 0))]
            {
                if share == 0 {
                    continue;
                }
                let answer = Greedy::new(subproblem, guidance).run(
                    subproblem,
                    exploration,
                    patience * share as u64 / 100,
                )?;
                if answer != Answer::Suspended {
                    return Ok(answer);
                }
            }
        }
        let mut search = parked.unwrap_or_else(|| Greedy::new(subproblem, Guidance::Rich));
        let answer = search.run(subproblem, exploration, patience)?;
        if answer == Answer::Suspended {
            subproblem.parking.park(search);
        }
        Ok(answer)
    }
}

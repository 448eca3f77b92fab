//! A*, optimal with LM-cut, or weighted with FF to find a better plan quickly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::space::{ROOT, SearchSpace, Vertex};
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::heuristics::lm_cut::LmCut;
use crate::search::planner::{Answer, Planner};
use crate::search::relaxed::exploration::Exploration;
use crate::search::subproblem::{Subproblem, Transition};

/// The planner that finds a cheapest plan for each subproblem.
pub struct AStar;

impl Planner for AStar {
    fn name(&self) -> &str {
        "astar"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let mut search = subproblem
            .parking
            .take()
            .unwrap_or_else(|| AStarSearch::new(subproblem, Estimate::LmCut));
        // An evaluation takes many passes over the relaxation, not one.
        let answer = search.run(subproblem, Cost::MAX, subproblem.patience().saturating_mul(16))?;
        if answer == Answer::Suspended {
            subproblem.parking.park(search);
        }
        Ok(answer)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Estimate {
    LmCut,
    /// The cost of a relaxed plan, times this many halves.
    WeightedFf(Cost),
}

#[derive(Clone, Copy)]
struct Record {
    cost: Cost,
    /// Unknown until the vertex is first taken from the queue; infinite at a dead end.
    estimate: Option<Cost>,
    is_goal: bool,
}

/// By total, then by estimate. The third field is the cost when queued.
type Entry = Reverse<(Cost, Cost, Cost, Vertex)>;

/// A search that can be suspended and taken up again.
pub struct AStarSearch {
    estimate: Estimate,
    space: SearchSpace,
    records: Vec<Record>,
    queue: BinaryHeap<Entry>,
}

impl AStarSearch {
    pub fn new(subproblem: &Subproblem<'_>, estimate: Estimate) -> Self {
        let records = vec![Record { cost: 0, estimate: None, is_goal: false }];
        Self {
            estimate,
            space: SearchSpace::new(subproblem.start),
            records,
            queue: [Reverse((0, 0, 0, ROOT))].into(),
        }
    }

    /// Looks for a plan cheaper than `bound`, which must not rise between calls, with about
    /// `allowance` work. "Unsolvable" means that there is none.
    pub fn run(
        &mut self,
        subproblem: &Subproblem<'_>,
        bound: Cost,
        allowance: u64,
    ) -> Result<Answer> {
        let Subproblem { product, relaxation, control, .. } = *subproblem;
        let (target, end) = (subproblem.target(), control.work().saturating_add(allowance));
        let mut lm_cut =
            (self.estimate == Estimate::LmCut).then(|| LmCut::new(product, relaxation));
        let mut exploration = Exploration::with_costs(product, relaxation);
        let (mut actions, mut state) = (Vec::new(), Vec::new());
        while control.work() <= end {
            let Some(Reverse((total, _, cost, vertex))) = self.queue.pop() else {
                return Ok(Answer::Unsolvable);
            };
            control.charge(30)?;
            let (record, is_admissible) = (self.records[vertex], lm_cut.is_some());
            if cost > record.cost || if is_admissible { total } else { cost } >= bound {
                continue;
            }
            if record.is_goal {
                if subproblem.is_viable(self.space.state(vertex), &mut exploration)? {
                    return Ok(Answer::Plan(self.space.plan(vertex, &[])));
                }
                continue;
            }
            // A state waits under its parent's total, so most are never evaluated.
            let estimate = match (record.estimate, &mut lm_cut, self.estimate) {
                (Some(known), ..) => Some(known),
                (None, Some(lm_cut), _) => {
                    lm_cut.evaluate(self.space.state(vertex), &target, control)?
                }
                (None, None, estimate) => {
                    let halves =
                        if let Estimate::WeightedFf(halves) = estimate { halves } else { 2 };
                    exploration
                        .evaluate(self.space.state(vertex), &target, control)?
                        .map(|h| Cost::from(h) * halves / 2)
                }
            };
            self.records[vertex].estimate = Some(estimate.unwrap_or(Cost::MAX));
            let Some(estimate) = estimate.filter(|&estimate| estimate < Cost::MAX) else {
                continue;
            };
            if cost + estimate > total {
                self.queue.push(Reverse((cost + estimate, estimate, cost, vertex)));
                continue;
            }
            subproblem.expand(self.space.state(vertex), &mut actions)?;
            control.charge(3 * actions.len() * product.step_work())?;
            for &action in &actions {
                let transition = subproblem.step(self.space.state(vertex), action, &mut state);
                if !matches!(transition, Transition::Inside | Transition::Goal) {
                    continue;
                }
                let (child, is_new) = self.space.insert(&state, vertex, &[action]);
                let further = cost + product.step_cost(self.space.state(vertex), action);
                if is_new {
                    self.records.push(Record {
                        cost: further,
                        estimate: None,
                        is_goal: transition == Transition::Goal,
                    });
                } else if further < self.records[child].cost {
                    self.records[child].cost = further;
                    self.space.link(child, vertex, &[action]);
                } else {
                    continue;
                }
                let inherited = if transition == Transition::Goal {
                    0
                } else {
                    (cost + estimate).saturating_sub(further)
                };
                self.queue.push(Reverse((further + inherited, inherited, further, child)));
            }
        }
        Ok(Answer::Suspended)
    }
}

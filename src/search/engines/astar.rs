//! A*: optimal with admissible heuristics, and a quick way to a better plan with others.
//!
//! It is lazy (Tolpin and others, 2013). A state waits under its parent's total, and is shown to
//! one heuristic after another only while it stays at the front of the queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::bits::Word;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::abstraction::symmetry::Orbits;
use crate::search::heuristics::heuristic::{Heuristic, Lineage};
use crate::search::heuristics::lm_cut::LmCut;
use crate::search::planner::{Answer, Planner};
use crate::search::relaxed::exploration::Exploration;
use crate::search::space::{ROOT, SearchSpace, Vertex};
use crate::search::subproblem::{Subproblem, Transition};
use crate::task::ActionId;

/// An evaluation of LM-cut takes about this many passes over the relaxation.
const LM_CUT_PASSES: u64 = 16;
/// The work of taking an entry from the queue, and of storing and queueing a successor.
const POP_WORK: usize = 30;
const PUSH_WORK: usize = 40;
/// The estimate where a heuristic that is not safe has none.
const UNPROMISING: Cost = Cost::MAX / 4;

/// The planner that finds a cheapest plan for each subproblem.
pub struct AStar;

impl Planner for AStar {
    fn name(&self) -> &str {
        "astar"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer> {
        let mut search = subproblem.parking.take().unwrap_or_else(|| AStarSearch::new(subproblem));
        let allowance = subproblem.patience().saturating_mul(LM_CUT_PASSES);
        let answer =
            search.run(subproblem, &mut [&mut LmCut::new(subproblem)], Cost::MAX, allowance)?;
        if answer == Answer::Suspended {
            subproblem.control.mark("A* suspended");
            subproblem.parking.park(search);
        }
        Ok(answer)
    }
}

#[derive(Clone, Copy)]
struct Record {
    cost: Cost,
    /// The highest that the heuristics have given; [`Cost::MAX`] at a dead end.
    estimate: Cost,
    /// How many of them have had their turn.
    consulted: u8,
    /// How it was first reached.
    parent: Option<(Vertex, ActionId)>,
}

/// Lower comes first, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    total: Cost,
    /// The vertex's cost when it was queued. Of equal totals, the one nearer its end goes first.
    cost: Reverse<Cost>,
    /// False if the entry stands for ending the plan at this vertex.
    goes_on: bool,
    vertex: Vertex,
}

/// Whether a later heuristic is worth its time, judged by how often it beats the earlier ones.
#[derive(Clone, Copy, Default)]
struct Ledger {
    calls: u32,
    wins: u32,
    /// The work count until which it rests, if it is not.
    rests_until: u64,
}

impl Ledger {
    /// It is judged on about this many calls, and must win one in this many.
    const MEMORY: u32 = 128;
    const ODDS: u32 = 3;
    /// Otherwise it rests for this many times its own work, and so is still tried now and then.
    const REST: u64 = 15;

    fn enter(&mut self, has_won: bool, began: u64, now: u64) {
        (self.calls, self.wins) = (self.calls + 1, self.wins + u32::from(has_won));
        if self.calls == Self::MEMORY {
            (self.calls, self.wins) = (self.calls / 2, self.wins / 2);
        }
        let is_losing = self.calls >= Self::MEMORY / 8 && Self::ODDS * self.wins < self.calls;
        self.rests_until = if is_losing { now + Self::REST * (now - began) } else { 0 };
    }
}

/// A search that can be suspended and taken up again.
pub struct AStarSearch {
    space: SearchSpace,
    records: Vec<Record>,
    queue: BinaryHeap<Reverse<Entry>>,
    ledgers: Vec<Ledger>,
    lower_bound: Cost,
    /// For a search of the whole task. It may be set at any time.
    pub orbits: Option<Orbits>,
}

impl AStarSearch {
    pub fn new(subproblem: &Subproblem<'_>) -> Self {
        let mut search = Self {
            space: SearchSpace::new(subproblem.start, subproblem.control),
            records: vec![Record { cost: 0, estimate: 0, consulted: 0, parent: None }],
            queue: BinaryHeap::new(),
            ledgers: Vec::new(),
            lower_bound: 0,
            orbits: None,
        };
        let is_goal = subproblem.leg.is_none() && subproblem.product.is_goal(subproblem.start);
        search.enqueue(subproblem, ROOT, is_goal, 0, Cost::MAX);
        search
    }

    /// No plan below the bound is cheaper than this. It stays zero unless the search is admissible.
    pub fn lower_bound(&self) -> Cost {
        self.lower_bound
    }

    /// Looks for a plan cheaper than `bound`, which must not rise between calls, with about
    /// `allowance` work. "Unsolvable" means that there is none. The heuristics come cheapest
    /// first, and are the same in each call.
    pub fn run(
        &mut self,
        subproblem: &Subproblem<'_>,
        heuristics: &mut [&mut dyn Heuristic],
        bound: Cost,
        allowance: u64,
    ) -> Result<Answer> {
        let Subproblem { product, relaxation, control, .. } = *subproblem;
        let end = control.work().saturating_add(allowance);
        let is_admissible = heuristics.iter().all(|heuristic| heuristic.is_admissible());
        let (mut exploration, mut actions, mut state) = (None, Vec::new(), Vec::new());
        self.ledgers.resize(heuristics.len(), Ledger::default());
        while control.work() <= end {
            let Some(Reverse(entry)) = self.queue.pop() else { return Ok(Answer::Unsolvable) };
            let Entry { total, cost: Reverse(cost), goes_on, vertex } = entry;
            control.charge(POP_WORK)?;
            if is_admissible {
                if total >= bound {
                    self.queue.clear();
                    continue;
                }
                self.lower_bound = self.lower_bound.max(total);
            }
            if cost > self.records[vertex].cost {
                continue;
            }
            let (lost, stop) = penalties(subproblem, &self.space.state(vertex));
            if cost + if goes_on { lost } else { stop } >= bound {
                continue;
            } else if !goes_on {
                let exploration =
                    exploration.get_or_insert_with(|| Exploration::new(product, relaxation));
                if subproblem.is_viable(&self.space.state(vertex), exploration)? {
                    return Ok(Answer::Plan(self.space.plan(vertex, &[])));
                }
                continue;
            }
            let room = total.saturating_sub(cost + lost);
            let estimate = self.estimate(subproblem, heuristics, vertex, room)?;
            if estimate > room {
                let total = estimate.saturating_add(cost + lost);
                if total < if is_admissible { bound } else { Cost::MAX } {
                    self.queue.push(Reverse(Entry { total, ..entry }));
                }
                continue;
            }
            let least = if is_admissible { total } else { cost + lost + estimate };
            let before = self.space.state(vertex).into_owned();
            subproblem.expand(&before, &mut actions)?;
            let recalled =
                heuristics.iter_mut().find_map(|own| Some((own.recall(vertex.index())?, own)));
            for &action in &actions {
                let least = recalled.as_ref().map_or(least, |(estimate, heuristic)| {
                    least.max(cost + lost + estimate + heuristic.surplus(action))
                });
                if is_admissible && least >= bound {
                    control.mark("successor beyond the bound");
                    continue;
                }
                control.charge(PUSH_WORK + 2 * product.step_work())?;
                let transition = subproblem.step(&before, action, &mut state);
                let further = cost + product.step_cost(&before, action);
                if !matches!(transition, Transition::Inside | Transition::Goal) || further >= bound
                {
                    continue;
                }
                if let Some(orbits) = &mut self.orbits {
                    control.charge(orbits.work())?;
                    if !orbits.is_news(&state, further) {
                        control.mark("symmetric state dropped");
                        continue;
                    }
                }
                let (child, is_new) = self.space.insert(&state, vertex, &[action]);
                if is_new {
                    self.records.push(Record {
                        cost: further,
                        estimate: 0,
                        consulted: 0,
                        parent: Some((vertex, action)),
                    });
                } else if further < self.records[child].cost {
                    self.records[child].cost = further;
                    self.space.link(child, vertex, &[action]);
                } else {
                    continue;
                }
                self.enqueue(subproblem, child, transition == Transition::Goal, least, bound);
            }
        }
        Ok(Answer::Suspended)
    }

    /// Queues stopping at a vertex, going on from it at a total of `least` or more, or both.
    fn enqueue(
        &mut self,
        subproblem: &Subproblem<'_>,
        vertex: Vertex,
        is_goal: bool,
        least: Cost,
        bound: Cost,
    ) {
        let (cost, (lost, stop)) =
            (self.records[vertex].cost, penalties(subproblem, &self.space.state(vertex)));
        let entry = |total, goes_on| Reverse(Entry { total, cost: Reverse(cost), goes_on, vertex });
        if is_goal && cost + stop < bound {
            self.queue.push(entry(cost + stop, false));
        }
        if !is_goal || stop > lost {
            self.queue.push(entry(least.max(cost + lost), true));
        }
    }

    /// Consults the heuristics that have not seen the vertex, until one estimates more than `room`.
    fn estimate(
        &mut self,
        subproblem: &Subproblem<'_>,
        heuristics: &mut [&mut dyn Heuristic],
        vertex: Vertex,
        room: Cost,
    ) -> Result<Cost> {
        let (control, record) = (subproblem.control, &mut self.records[vertex]);
        let parent = record.parent.map(|(parent, action)| (parent.index(), action));
        let (state, lineage) =
            (self.space.state(vertex), Lineage { state: vertex.index(), parent });
        let unseen = heuristics.iter_mut().zip(&mut self.ledgers).skip(record.consulted.into());
        for (heuristic, ledger) in unseen {
            if record.estimate > room {
                break;
            }
            let began = control.work();
            record.consulted += 1;
            if began < ledger.rests_until {
                control.mark("heuristic skipped");
                continue;
            }
            let none = if heuristic.is_safe() { Cost::MAX } else { UNPROMISING };
            let estimate = heuristic.evaluate_in(&state, lineage, control)?.unwrap_or(none);
            if record.consulted > 1 {
                ledger.enter(estimate > record.estimate, began, control.work());
            }
            record.estimate = record.estimate.max(estimate);
        }
        Ok(record.estimate)
    }
}

/// What the preferences that are lost for good weigh, and all that stopping here would violate.
/// They are of no concern to one edge.
fn penalties(subproblem: &Subproblem<'_>, state: &[Word]) -> (Cost, Cost) {
    let product = subproblem.product;
    if subproblem.leg.is_none() {
        (product.lost_cost(state), product.stop_cost(state))
    } else {
        (0, 0)
    }
}

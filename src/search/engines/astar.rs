//! A*: optimal with admissible heuristics, and a quick way to a better plan with others.
//!
//! It is lazy (Tolpin and others, 2013). A state waits under its parent's total, and is shown to
//! one heuristic after another only while it stays at the front of the queue.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::space::{ROOT, SearchSpace, Vertex};
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::heuristics::heuristic::Heuristic;
use crate::search::heuristics::lm_cut::LmCut;
use crate::search::planner::{Answer, Planner};
use crate::search::relaxed::exploration::Exploration;
use crate::search::subproblem::{Subproblem, Transition};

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

/// Whether a dear heuristic is worth its time, judged by how often it has spared an expansion.
#[derive(Clone, Copy, Default)]
struct Ledger {
    work: u64,
    spared: u64,
    kept: u64,
    skipped: u64,
}

impl Ledger {
    /// The calls that it is judged on.
    const MEMORY: u64 = 256;
    /// Sparing an expansion spares those of about this many of its descendants.
    const DESCENDANTS: u64 = 4;

    /// One that is not is still tried, with an eighth of the work, as that may change.
    fn is_worthwhile(&mut self, expansion_work: u64) -> bool {
        let calls = self.spared + self.kept;
        if calls >= Self::MEMORY {
            *self =
                Self { work: self.work / 2, spared: self.spared / 2, kept: self.kept / 2, ..*self };
        }
        let price = self.work / (self.spared + self.kept).max(1);
        self.skipped += expansion_work;
        let is_worthwhile = calls < Self::MEMORY / 16
            || Self::DESCENDANTS * expansion_work * self.spared >= price * self.kept
            || self.skipped >= 8 * price;
        if is_worthwhile {
            self.skipped = 0;
        }
        is_worthwhile
    }
}

/// A search that can be suspended and taken up again.
pub struct AStarSearch {
    space: SearchSpace,
    records: Vec<Record>,
    queue: BinaryHeap<Reverse<Entry>>,
    ledgers: Vec<Ledger>,
    /// The expansions, and the work that went into them and into the first heuristic.
    expansions: u64,
    basic_work: u64,
    lower_bound: Cost,
}

impl AStarSearch {
    pub fn new(subproblem: &Subproblem<'_>) -> Self {
        let mut search = Self {
            space: SearchSpace::new(subproblem.start, subproblem.control),
            records: vec![Record { cost: 0, estimate: 0, consulted: 0 }],
            queue: BinaryHeap::new(),
            ledgers: Vec::new(),
            expansions: 0,
            basic_work: 0,
            lower_bound: 0,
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
            let began = control.work();
            let least = if is_admissible { total } else { cost + lost + estimate };
            let before = self.space.state(vertex).into_owned();
            subproblem.expand(&before, &mut actions)?;
            control.charge(actions.len() * (PUSH_WORK + 2 * product.step_work()))?;
            for &action in &actions {
                let transition = subproblem.step(&before, action, &mut state);
                let further = cost + product.step_cost(&before, action);
                if !matches!(transition, Transition::Inside | Transition::Goal) || further >= bound
                {
                    continue;
                }
                let (child, is_new) = self.space.insert(&state, vertex, &[action]);
                if is_new {
                    self.records.push(Record { cost: further, estimate: 0, consulted: 0 });
                } else if further < self.records[child].cost {
                    self.records[child].cost = further;
                    self.space.link(child, vertex, &[action]);
                } else {
                    continue;
                }
                self.enqueue(subproblem, child, transition == Transition::Goal, least, bound);
            }
            self.expansions += 1;
            self.basic_work += control.work() - began;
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
        while record.estimate <= room
            && let Some(heuristic) = heuristics.get_mut(usize::from(record.consulted))
        {
            let (is_first, ledger) =
                (record.consulted == 0, &mut self.ledgers[usize::from(record.consulted)]);
            record.consulted += 1;
            if !is_first && !ledger.is_worthwhile(self.basic_work / self.expansions.max(1)) {
                control.mark("heuristic skipped");
                continue;
            }
            let began = control.work();
            let none = if heuristic.is_safe() { Cost::MAX } else { UNPROMISING };
            let estimate = heuristic.evaluate(&self.space.state(vertex), control)?.unwrap_or(none);
            record.estimate = record.estimate.max(estimate);
            *(if is_first { &mut self.basic_work } else { &mut ledger.work }) +=
                control.work() - began;
            *(if estimate > room { &mut ledger.spared } else { &mut ledger.kept }) += 1;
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

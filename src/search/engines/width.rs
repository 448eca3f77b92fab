//! Lipovetzky and Geffner's best-first width search. It computes no relaxed plan per state, so it
//! covers ground quickly where relaxed plans say little, as in sliding puzzles.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::bits::{self, Word};
use crate::base::error::Result;
use crate::base::work;
use crate::search::heuristics::novelty::Novelty;
use crate::search::planner::Answer;
use crate::search::relaxed::exploration::Exploration;
use crate::search::space::{ROOT, SearchSpace, Vertex};
use crate::search::subproblem::{Subproblem, Transition};

/// The search stops for good when its states take this many words.
const MAX_WORDS: usize = 1 << 25;

/// Novelty, then the steps that the automata still have to take, then the order of finding.
type Entry = Reverse<(u32, u32, Vertex)>;

/// A search of the whole task that can be suspended and taken up again.
pub struct Width {
    space: SearchSpace,
    queue: BinaryHeap<Entry>,
    novelty: Novelty,
    partitions: Vec<u32>,
    /// The facts that the relaxed plan from the start needs.
    relevant: Vec<Word>,
}

impl Width {
    pub fn new(subproblem: &Subproblem<'_>, exploration: &mut Exploration<'_>) -> Result<Self> {
        let Subproblem { relaxation, start, control, .. } = *subproblem;
        let mut relevant = vec![0; start.len()];
        exploration.evaluate(start, &relaxation.acceptance, control)?;
        let needed = exploration.needed.iter().filter_map(|&node| relaxation.literal(node));
        for literal in needed.filter(|literal| literal.is_positive() && !literal.holds(start)) {
            bits::set(&mut relevant, literal.fact().index());
        }
        let queue = [Reverse((0, 0, ROOT))].into();
        Ok(Self {
            space: SearchSpace::new(start, control),
            queue,
            novelty: Novelty::default(),
            partitions: vec![u32::MAX],
            relevant,
        })
    }

    pub fn run(&mut self, subproblem: &Subproblem<'_>, allowance: u64) -> Result<Answer> {
        let Subproblem { product, control, .. } = *subproblem;
        let (end, mut actions, mut state) =
            (control.work().saturating_add(allowance), Vec::new(), Vec::new());
        while control.work() < end
            && self.partitions.len() * (subproblem.start.len() + 8) < MAX_WORDS
        {
            let Some(Reverse((.., parent))) = self.queue.pop() else {
                return Ok(Answer::Unsolvable);
            };
            let before = self.space.state(parent).into_owned();
            subproblem.expand(&before, &mut actions)?;
            for &action in &actions {
                control.charge(work::STATE + product.step_work())?;
                match subproblem.step(&before, action, &mut state) {
                    Transition::Goal => {
                        return Ok(Answer::Plan(self.space.plan(parent, &[action])));
                    }
                    Transition::Inside => {}
                    Transition::Fatal | Transition::Unintended => continue,
                }
                if let (vertex, true) = self.space.insert(&state, parent, &[action]) {
                    let (left, counting) = goals_left(subproblem, &state);
                    let achieved: u32 = state
                        .iter()
                        .zip(&self.relevant)
                        .map(|(word, wanted)| (word & wanted).count_ones())
                        .sum();
                    let partition = left.min(0x7fff) << 16 | achieved.min(0xffff);
                    let seen = (self.partitions[parent] == partition).then_some(&before[..]);
                    control
                        .charge(work::RECORD + counting + Novelty::work(&state, seen.is_some()))?;
                    self.queue.push(Reverse((
                        self.novelty.record(product.task, partition, &state, seen),
                        left,
                        vertex,
                    )));
                    self.partitions.push(partition);
                }
            }
        }
        Ok(Answer::Suspended)
    }
}

/// The goal count: for each factor, what its best edge still lacks and the distance beyond it.
/// The second result is the work that this took.
fn goals_left(subproblem: &Subproblem<'_>, state: &[Word]) -> (u32, usize) {
    let (mut total, mut work) = (0u32, 0);
    for (id, at) in subproblem.product.unfinished(state) {
        let factor = &subproblem.product.factors[id];
        let edges = factor.explicit().map_or(&[][..], |states| &states[at].edges);
        let distances = edges.iter().map(|edge| {
            work += 4 + 2 * edge.goal.conjuncts().len();
            let lacking = edge.goal.conjuncts().iter().filter(|part| !part.holds(state)).count();
            factor.remaining(edge.target).saturating_add(lacking.max(1) as u32)
        });
        total = total.saturating_add(distances.min().unwrap_or_else(|| factor.remaining(at)));
    }
    (total, work)
}

//! Landmarks of the relaxation, and LAMA's count of those still to be reached.
//!
//! They are found by Zhu and Givan's label propagation. Every landmark is needed by every relaxed
//! plan, so labels are bit sets over the nodes of one such plan.

use std::collections::VecDeque;

use crate::base::bits::{self, Word};
use crate::base::error::Result;
use crate::base::work;
use crate::search::relaxed::exploration::Exploration;
use crate::search::relaxed::graph::{Graph, NodeId, OperatorId};
use crate::search::relaxed::relaxation::Target;
use crate::search::space::Vertex;
use crate::search::subproblem::Subproblem;

/// Labels may take this many words; further candidates are left out.
const MAX_LABEL_WORDS: usize = 1 << 23;
/// What labelling one operator counts, beyond the words of its label.
const OPERATOR_WORK: usize = 8;

pub struct Landmarks {
    /// The candidates; the sets below number them by position.
    nodes: Vec<NodeId>,
    words: usize,
    all: Vec<Word>,
    goals: Vec<Word>,
    /// For each landmark, those that come no later than it, and those that hold just before it.
    earlier: Vec<Word>,
    prerequisites: Vec<Word>,
    /// For each vertex, the landmarks that the path to it has reached.
    reached: Vec<Word>,
    scratch: Vec<Word>,
}

struct Labels<'a> {
    graph: &'a Graph,
    words: usize,
    sets: Vec<Word>,
    known: Vec<bool>,
}

impl Labels<'_> {
    fn of(&self, node: NodeId) -> &[Word] {
        &self.sets[node.index() * self.words..][..self.words]
    }

    /// Writes what precedes the operator into `set`. False if it has not been reached.
    fn of_operator(&self, operator: OperatorId, set: &mut [Word]) -> bool {
        let needs = self.graph.preconditions.get(operator.index());
        let is_reached = needs.iter().all(|&node| self.known[node]);
        if is_reached {
            set.fill(0);
            needs.iter().for_each(|&node| unite(set, self.of(node)));
        }
        is_reached
    }
}

fn unite(set: &mut [Word], other: &[Word]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

impl Landmarks {
    /// `exploration` has just evaluated the subproblem's start.
    pub fn find(
        subproblem: &Subproblem<'_>,
        target: &Target,
        exploration: &Exploration<'_>,
    ) -> Result<Self> {
        let graph = &subproblem.relaxation.graph;
        let most = 64 * (MAX_LABEL_WORDS / graph.node_count().max(1)).clamp(1, 64);
        let nodes: Vec<_> = exploration.needed.iter().copied().take(most).collect();
        let words = bits::words_for(nodes.len()).max(1);
        let mut position = vec![None; graph.node_count()];
        nodes.iter().enumerate().for_each(|(at, &node)| position[node] = Some(at));
        let labels = Propagation::new(graph, &position, words).run(subproblem)?;

        let set_of = |members: &[NodeId]| {
            let mut set = vec![0; words];
            members
                .iter()
                .filter_map(|&node| position[node])
                .for_each(|at| bits::set(&mut set, at));
            set
        };
        let (mut all, mut before) = (vec![0; words], vec![0; words]);
        target.nodes.iter().for_each(|&node| unite(&mut all, labels.of(node)));
        let mut prerequisites = vec![0; nodes.len() * words];
        for landmark in bits::ones(&all) {
            let is_first = |&&operator: &&OperatorId| {
                labels.of_operator(operator, &mut before) && !bits::get(&before, landmark)
            };
            let first_achievers =
                graph.achievers.get(nodes[landmark].index()).iter().filter(is_first);
            let shared = first_achievers
                .map(|operator| set_of(graph.preconditions.get(operator.index())))
                .reduce(|a, b| a.iter().zip(b).map(|(a, b)| a & b).collect());
            unite(&mut prerequisites[landmark * words..][..words], &shared.unwrap_or_default());
        }
        let earlier = nodes.iter().flat_map(|&node| labels.of(node)).copied().collect();
        Ok(Self {
            goals: set_of(&target.nodes),
            nodes,
            words,
            all,
            earlier,
            prerequisites,
            reached: Vec::new(),
            scratch: vec![0; 2 * words],
        })
    }

    /// The landmarks not yet reached at `vertex`, and those that are needed again.
    /// `exploration` has just evaluated its state.
    pub fn count(&mut self, vertex: Vertex, parent: Vertex, exploration: &Exploration<'_>) -> u32 {
        let Self { nodes, words, all, goals, earlier, prerequisites, reached, scratch } = self;
        let (words, row) = (*words, |at: usize| at * *words..(at + 1) * *words);
        reached.resize(row(vertex.index()).end, 0);
        reached.copy_within(row(parent.index()), row(vertex.index()).start);
        let reached = &mut reached[row(vertex.index())];
        let (holding, needed) = scratch.split_at_mut(words);
        holding.fill(0);
        needed.copy_from_slice(goals);
        for landmark in bits::ones(all).filter(|&landmark| exploration.cost(nodes[landmark]) == 0) {
            bits::set(holding, landmark);
            if !bits::get(reached, landmark) {
                // A lookahead may have passed the earlier ones without stopping.
                unite(reached, &earlier[row(landmark)]);
            }
        }
        for landmark in bits::ones(all).filter(|&landmark| !bits::get(reached, landmark)) {
            unite(needed, &prerequisites[row(landmark)]);
        }
        (0..words)
            .map(|at| (all[at] & (!reached[at] | needed[at] & !holding[at])).count_ones())
            .sum()
    }
}

/// Labels each node with the candidates that every way of reaching it passes through.
struct Propagation<'a, 'p> {
    labels: Labels<'a>,
    /// Each candidate's bit.
    position: &'p [Option<usize>],
    queue: VecDeque<OperatorId>,
    is_queued: Vec<bool>,
}

impl<'a, 'p> Propagation<'a, 'p> {
    fn new(graph: &'a Graph, position: &'p [Option<usize>], words: usize) -> Self {
        let nodes = graph.node_count();
        Self {
            labels: Labels {
                graph,
                words,
                sets: vec![0; nodes * words],
                known: vec![false; nodes],
            },
            position,
            queue: graph.unconditional.iter().copied().collect(),
            is_queued: vec![false; graph.roles.len()],
        }
    }

    fn run(mut self, subproblem: &Subproblem<'_>) -> Result<Labels<'a>> {
        let (graph, mut before) = (self.labels.graph, vec![0; self.labels.words]);
        subproblem
            .relaxation
            .each_true_node(subproblem.product, subproblem.start, |node| self.reach(node, &before));
        while let Some(operator) = self.queue.pop_front() {
            self.is_queued[operator] = false;
            subproblem.control.charge(OPERATOR_WORK + work::ITEM * before.len())?;
            if self.labels.of_operator(operator, &mut before) {
                graph
                    .effects
                    .get(operator.index())
                    .iter()
                    .for_each(|&node| self.reach(node, &before));
            }
        }
        Ok(self.labels)
    }

    /// Takes in one more way to `node`, which passes through the candidates `before`.
    fn reach(&mut self, node: NodeId, before: &[Word]) {
        let Labels { graph, words, sets, known } = &mut self.labels;
        let is_first = !std::mem::replace(&mut known[node], true);
        let mut changed = is_first;
        for (at, word) in sets[node.index() * *words..][..*words].iter_mut().enumerate() {
            let own =
                self.position[node].filter(|bit| bit / 64 == at).map_or(0, |bit| 1 << (bit % 64));
            let narrowed = own | if is_first { before[at] } else { *word & before[at] };
            changed |= std::mem::replace(word, narrowed) != narrowed;
        }
        if changed {
            let consumers = graph.consumers.get(node.index()).iter();
            self.queue.extend(
                consumers.filter(|&&own| !std::mem::replace(&mut self.is_queued[own], true)),
            );
        }
    }
}

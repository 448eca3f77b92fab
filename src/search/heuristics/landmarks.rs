//! Landmarks of the relaxation, and LAMA's count of those still to be reached.
//!
//! They are found by Zhu and Givan's label propagation. Every landmark is needed by every relaxed
//! plan, so labels are bit sets over the nodes of one such plan.

use std::collections::VecDeque;

use crate::base::bits::{self, Word};
use crate::base::error::Result;
use crate::search::engines::space::Vertex;
use crate::search::relaxed::exploration::Exploration;
use crate::search::relaxed::graph::{Graph, NodeId, OperatorId};
use crate::search::relaxed::relaxation::Target;
use crate::search::subproblem::Subproblem;

/// Labels may take this many words; further candidates are left out.
const MAX_LABEL_WORDS: usize = 1 << 23;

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
        let labels = propagate(subproblem, &position, words)?;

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
fn propagate<'a>(
    subproblem: &Subproblem<'a>,
    position: &[Option<usize>],
    words: usize,
) -> Result<Labels<'a>> {
    let graph = &subproblem.relaxation.graph;
    let mut labels = Labels {
        graph,
        words,
        sets: vec![0; graph.node_count() * words],
        known: vec![false; graph.node_count()],
    };
    let mut queue = VecDeque::from_iter(graph.unconditional.iter().copied());
    let mut is_queued = vec![false; graph.roles.len()];
    let mut set = vec![0; words];
    let mut narrow = |labels: &mut Labels<'_>,
                      queue: &mut VecDeque<_>,
                      node: Option<NodeId>,
                      set: &[Word],
                      done: Option<OperatorId>| {
        done.into_iter().for_each(|operator| is_queued[operator] = false);
        let Some(node) = node else { return };
        let mut changed = !std::mem::replace(&mut labels.known[node], true);
        let is_first = changed;
        for (at, word) in labels.sets[node.index() * words..][..words].iter_mut().enumerate() {
            let own = position[node].filter(|bit| bit / 64 == at).map_or(0, |bit| 1 << (bit % 64));
            let narrowed = if is_first { set[at] } else { *word & set[at] } | own;
            changed |= std::mem::replace(word, narrowed) != narrowed;
        }
        if changed {
            let consumers = graph.consumers.get(node.index()).iter();
            queue.extend(
                consumers.filter(|&&operator| !std::mem::replace(&mut is_queued[operator], true)),
            );
        }
    };
    subproblem.relaxation.each_true_node(subproblem.product, subproblem.start, |node| {
        narrow(&mut labels, &mut queue, Some(node), &set, None)
    });
    while let Some(operator) = queue.pop_front() {
        narrow(&mut labels, &mut queue, None, &set, Some(operator));
        subproblem.control.charge(8 + 2 * words)?;
        if labels.of_operator(operator, &mut set) {
            for &effect in graph.effects.get(operator.index()) {
                narrow(&mut labels, &mut queue, Some(effect), &set, None);
            }
        }
    }
    Ok(labels)
}

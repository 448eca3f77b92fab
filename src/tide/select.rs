//! Trace selection (the paper's Algorithm 2): uniform-cost search with hill climbing, in a queue
//! that is frozen between attempts.
//!
//! A partial trace is ranked as if each factor went on by its cheapest completion. All orders of
//! the same edges then tie, and the search dives through one of them instead of listing them all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::costs::{Costs, Rank, Tally};
use super::settings::Settings;
use super::tree::{NodeId, Tree};
use crate::automaton::{FactorId, Product, StateId};
use crate::search::Leg;

/// A trace is cut off after this many edges, and selection resumes where they really led.
pub const HORIZON: usize = 24;
const MAX_EXPANSIONS: usize = 512;

/// A path through the automaton, from a node whose prefix is realized.
#[derive(Clone)]
pub struct Trace {
    pub from: NodeId,
    pub legs: Vec<Leg>,
    /// The prefix, the legs and the cheapest completion.
    pub tally: Tally,
}

/// Lower comes first, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    rank: Rank,
    /// Going on from a deep node keeps what has been realized.
    depth: Reverse<usize>,
    /// A factor that has failed is tried early, before others get in its way.
    is_untroubled: bool,
    /// The place of the first edge among its node's options.
    promise: usize,
    length: Reverse<usize>,
    /// Where the selector keeps the trace.
    position: usize,
}

type Queue = BinaryHeap<Reverse<Priority>>;

type Visits = FxHashMap<(FactorId, StateId), u64>;

pub struct Selector<'a> {
    product: &'a Product<'a>,
    settings: &'a Settings,
    pub costs: Costs<'a>,
    traces: Vec<Trace>,
    frozen: Queue,
    /// Kept for the node that they were last counted for.
    visits: (Option<NodeId>, Visits),
}

impl<'a> Selector<'a> {
    pub fn new(product: &'a Product<'a>, settings: &'a Settings) -> Self {
        Self {
            product,
            settings,
            costs: Costs::new(product, settings),
            traces: Vec::new(),
            frozen: BinaryHeap::new(),
            visits: Default::default(),
        }
    }

    pub fn queued(&self) -> usize {
        self.frozen.len()
    }

    /// The best trace from a new node. The others join the frozen queue.
    pub fn select_from(&mut self, tree: &Tree, node: NodeId) -> Option<Trace> {
        let start = Trace { from: node, legs: Vec::new(), tally: self.prefix_tally(tree, node) };
        let mut queue = BinaryHeap::new();
        self.expand(tree, &start, &mut queue);
        let best = self.climb(tree, &mut queue);
        self.frozen.extend(queue);
        best
    }

    /// The best trace in the frozen queue.
    pub fn select(&mut self, tree: &Tree) -> Option<Trace> {
        let mut queue = std::mem::take(&mut self.frozen);
        let best = self.climb(tree, &mut queue);
        self.frozen = queue;
        best
    }

    /// Puts a trace back into the frozen queue.
    pub fn postpone(&mut self, tree: &Tree, trace: Trace) {
        let priority = self.register(tree, trace);
        self.frozen.push(priority);
    }

    /// Applies the feedback so far to every trace in the frozen queue, and drops the obsolete ones.
    pub fn rerank(&mut self, tree: &Tree) {
        self.costs.apply_feedback();
        let mut queued: Vec<_> =
            self.frozen.drain().map(|Reverse(priority)| priority.position).collect();
        queued.sort_unstable();
        let (mut old, mut prefixes) =
            (std::mem::take(&mut self.traces), vec![None; tree.nodes.len()]);
        for position in queued {
            let (from, legs) = (old[position].from, std::mem::take(&mut old[position].legs));
            if tree.follow(from, &legs).is_some() {
                let prefix = *prefixes[from].get_or_insert_with(|| self.prefix_tally(tree, from));
                let tally = (0..legs.len())
                    .map(|at| self.detour(tree, from, &legs[..at], legs[at]))
                    .fold(prefix, |a, b| a + b);
                self.postpone(tree, Trace { from, legs, tally });
            }
        }
    }

    fn climb(&mut self, tree: &Tree, queue: &mut Queue) -> Option<Trace> {
        let mut best: Option<(Priority, usize)> = None;
        let mut expansions = 0;
        while let Some(Reverse(priority)) = queue.pop() {
            let trace = &self.traces[priority.position];
            if tree.follow(trace.from, &trace.legs).is_none() {
                continue;
            }
            let length = tree.nodes[trace.from].depth + trace.legs.len();
            let is_whole = expansions >= MAX_EXPANSIONS
                || trace.legs.len() >= HORIZON
                || self.next_factor(tree, trace).is_none();
            if let Some((best, best_length)) = best
                && (length > best_length + self.settings.length_threshold as usize
                    || is_whole && priority.rank >= best.rank)
            {
                queue.push(Reverse(priority));
                break;
            }
            if is_whole {
                queue.extend(best.replace((priority, length)).map(|(outdone, _)| Reverse(outdone)));
            } else {
                expansions += 1;
                self.expand(tree, &trace.clone(), queue);
            }
        }
        best.map(|(best, _)| self.traces[best.position].clone())
    }

    /// A trace finishes one factor before it turns to the next.
    fn next_factor(&self, tree: &Tree, trace: &Trace) -> Option<(FactorId, StateId)> {
        let last = trace.legs.last()?;
        // Looking further ahead in a lazy factor would build states that no plan visits.
        self.product.factors[last.factor].explicit()?;
        let reached = last.edge(self.product).target;
        if !self.product.factors[last.factor].is_accepting(reached) {
            return Some((last.factor, reached));
        }
        let is_untouched = |factor: &&FactorId| trace.legs.iter().all(|leg| leg.factor != **factor);
        let &factor = tree.nodes[trace.from].agenda.iter().find(is_untouched)?;
        Some((factor, self.product.factor_state(tree.state(trace.from), factor)))
    }

    fn expand(&mut self, tree: &Tree, trace: &Trace, queue: &mut Queue) {
        let legs = match self.next_factor(tree, trace) {
            Some((factor, from)) => legs_from(self.product, factor, from).collect(),
            None => tree.nodes[trace.from].options.clone(),
        };
        for leg in legs {
            let tally = trace.tally + self.detour(tree, trace.from, &trace.legs, leg);
            queue.push(self.register(
                tree,
                Trace { from: trace.from, legs: [&trace.legs[..], &[leg]].concat(), tally },
            ));
        }
    }

    fn register(&mut self, tree: &Tree, trace: Trace) -> Reverse<Priority> {
        let (node, first) = (&tree.nodes[trace.from], trace.legs[0]);
        let promise = node.options.iter().position(|&leg| leg == first).unwrap_or(usize::MAX);
        let (rank, length) = (self.costs.rank(trace.tally), trace.legs.len());
        self.traces.push(trace);
        Reverse(Priority {
            rank,
            depth: Reverse(node.depth),
            is_untroubled: !self.costs.has_failed(first.factor),
            promise,
            length: Reverse(length),
            position: self.traces.len() - 1,
        })
    }

    /// What taking `leg` after `earlier` adds to a trace's tally.
    fn detour(&mut self, tree: &Tree, from: NodeId, earlier: &[Leg], leg: Leg) -> Tally {
        let (factor, target) = (leg.factor, leg.edge(self.product).target);
        // The paper's cycle penalty grows with each return to a state.
        let planned =
            earlier.iter().filter(|leg| leg.factor == factor && leg.from == target).count() as u64;
        let visits = planned + self.visits(tree, from).get(&(factor, target)).unwrap_or(&0);
        let cost = self.costs.of_edge(leg) + visits * u64::from(self.settings.cycle_cost);
        Tally::edge(cost) + self.costs.completion(factor, target)
            - self.costs.completion(factor, leg.from)
    }

    /// How often the prefix of `node` has left each state of a factor that has cycles.
    fn visits(&mut self, tree: &Tree, node: NodeId) -> &Visits {
        if self.visits.0.replace(node) != Some(node) {
            self.visits.1.clear();
            for (leg, _) in
                tree.history(node).filter(|(leg, _)| self.product.factors[leg.factor].is_cyclic)
            {
                *self.visits.1.entry((leg.factor, leg.from)).or_default() += 1;
            }
        }
        &self.visits.1
    }

    fn prefix_tally(&mut self, tree: &Tree, node: NodeId) -> Tally {
        let realized: Tally =
            tree.history(node).map(|(leg, _)| Tally::edge(self.costs.of_edge(leg))).sum();
        let returns: u64 =
            self.visits(tree, node).values().map(|visits| visits * (visits - 1) / 2).sum();
        let penalty =
            Tally { cost: (returns * u64::from(self.settings.cycle_cost)) as i64, edges: 0 };
        let rest = self
            .product
            .unfinished(tree.state(node))
            .map(|(factor, state)| self.costs.completion(factor, state));
        realized + penalty + rest.sum()
    }
}

pub fn legs_from(
    product: &Product<'_>,
    factor: FactorId,
    from: StateId,
) -> impl Iterator<Item = Leg> + use<> {
    (0..product.factors[factor].state(from).edges.len() as u32).map(move |edge| Leg {
        factor,
        from,
        edge,
    })
}

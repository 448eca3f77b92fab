//! The additive heuristic: Dijkstra's algorithm on an AND/OR graph, summing over preconditions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Graph, NodeId, OperatorId, Role};

pub const UNREACHED: u32 = u32::MAX;
/// Sums are cut off here; they can grow exponentially.
pub const MAX_COST: u32 = 1 << 28;
const BUCKETS: usize = 512;
const NO_OPERATOR: OperatorId = OperatorId::new(u32::MAX as usize);

#[derive(Clone, Copy)]
struct Counter {
    missing: u32,
    cost: u32,
}

#[derive(Clone, Copy)]
struct Label {
    cost: u32,
    supporter: OperatorId,
}

/// Nodes by cost: buckets for the usual small costs, a heap for the rest.
#[derive(Default)]
struct Queue {
    buckets: Vec<Vec<NodeId>>,
    current: usize,
    /// How much of the current bucket has been taken.
    taken: usize,
    overflow: BinaryHeap<Reverse<(u32, NodeId)>>,
}

impl Queue {
    fn clear(&mut self) {
        self.buckets.iter_mut().skip(self.current).for_each(Vec::clear);
        self.overflow.clear();
        (self.current, self.taken) = (0, 0);
    }

    #[inline]
    fn push(&mut self, cost: u32, node: NodeId) {
        match self.buckets.get_mut(cost as usize) {
            Some(bucket) => bucket.push(node),
            None => self.push_far(cost, node),
        }
    }

    #[cold]
    fn push_far(&mut self, cost: u32, node: NodeId) {
        if (cost as usize) < BUCKETS {
            self.buckets.resize_with(cost as usize + 1, Vec::new);
            self.buckets[cost as usize].push(node);
        } else {
            self.overflow.push(Reverse((cost, node)));
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<(u32, NodeId)> {
        while let Some(bucket) = self.buckets.get_mut(self.current) {
            if let Some(&node) = bucket.get(self.taken) {
                self.taken += 1;
                return Some((self.current as u32, node));
            }
            bucket.clear();
            (self.current, self.taken) = (self.current + 1, 0);
        }
        self.overflow.pop().map(|entry| entry.0)
    }
}

pub struct Additive<'g> {
    pub graph: &'g Graph,
    fresh: Vec<Counter>,
    counters: Vec<Counter>,
    labels: Vec<Label>,
    is_wanted: Vec<bool>,
    queue: Queue,
}

impl<'g> Additive<'g> {
    pub fn new(graph: &'g Graph, weight: impl Fn(Role) -> u32) -> Self {
        let counter = |(needs, &role): (&[NodeId], &Role)| Counter {
            missing: needs.len() as u32,
            cost: weight(role).min(MAX_COST),
        };
        let fresh: Vec<_> = graph.preconditions.iter().zip(&graph.roles).map(counter).collect();
        let labels = vec![Label { cost: UNREACHED, supporter: NO_OPERATOR }; graph.node_count()];
        Self {
            graph,
            counters: fresh.clone(),
            fresh,
            is_wanted: vec![false; labels.len()],
            labels,
            queue: Queue::default(),
        }
    }

    pub fn reset(&mut self) {
        self.counters.copy_from_slice(&self.fresh);
        self.labels.fill(Label { cost: UNREACHED, supporter: NO_OPERATOR });
        self.queue.clear();
    }

    /// Makes a node true for the next run.
    #[inline]
    pub fn give(&mut self, node: NodeId) {
        self.labels[node].cost = 0;
        self.queue.push(0, node);
    }

    /// Leaves an operator out of the next run.
    pub fn ban(&mut self, operator: OperatorId) {
        self.counters[operator].missing = u32::MAX;
    }

    /// Makes an operator weigh `count` times as much in the next run, and `extra` on top.
    #[inline]
    pub fn repeat(&mut self, operator: OperatorId, count: u32, extra: u32) {
        self.counters[operator].cost =
            self.fresh[operator].cost.saturating_mul(count).saturating_add(extra).min(MAX_COST);
    }

    /// Explores until the `wanted` nodes have their costs or, without any, until all have.
    /// Returns the work done.
    pub fn run(&mut self, wanted: &[NodeId]) -> usize {
        let Self { graph, counters, labels, is_wanted, queue, .. } = self;
        let (graph, counters, labels) = (*graph, &mut counters[..], &mut labels[..]);
        let mut missing =
            wanted.iter().filter(|&&node| !std::mem::replace(&mut is_wanted[node], true)).count();
        let mut work = 50 + (counters.len() + labels.len()) / 8;
        for &operator in
            graph.unconditional.iter().filter(|&&operator| counters[operator].missing == 0)
        {
            work += fire(graph, operator, counters[operator].cost, labels, queue);
        }
        while let Some((cost, node)) = queue.pop() {
            if cost > labels[node].cost {
                continue;
            }
            missing -= usize::from(is_wanted[node]);
            // What holds already is always followed up, so that a cost of zero means "true".
            if missing == 0 && cost > 0 && !wanted.is_empty() {
                break;
            }
            let consumers = graph.consumers.get(node.index());
            work += 4 + consumers.len();
            for &operator in consumers {
                let counter = &mut counters[operator];
                let Counter { missing, cost } = Counter {
                    missing: counter.missing - 1,
                    cost: (counter.cost + cost).min(MAX_COST),
                };
                *counter = Counter { missing, cost };
                if missing == 0 {
                    work += fire(graph, operator, cost, labels, queue);
                }
            }
        }
        wanted.iter().for_each(|&node| is_wanted[node] = false);
        work
    }

    #[inline]
    pub fn cost(&self, node: NodeId) -> u32 {
        self.labels[node].cost
    }

    /// The operator that reaches a node most cheaply. `None` for a node that was given.
    #[inline]
    pub fn supporter(&self, node: NodeId) -> Option<OperatorId> {
        Some(self.labels[node].supporter).filter(|&operator| operator != NO_OPERATOR)
    }

    pub fn weight(&self, operator: OperatorId) -> u32 {
        self.fresh[operator].cost
    }
}

#[inline(always)]
fn fire(
    graph: &Graph,
    operator: OperatorId,
    cost: u32,
    labels: &mut [Label],
    queue: &mut Queue,
) -> usize {
    let effects = graph.effects.get(operator.index());
    for &effect in effects {
        let label = &mut labels[effect];
        if cost < label.cost {
            *label = Label { cost, supporter: operator };
            queue.push(cost, effect);
        } else if cost == label.cost
            && operator < label.supporter
            && cost < MAX_COST
            && graph.roles[operator].action().is_some()
        {
            // Only an operator that has a weight is sure not to depend on this very effect.
            label.supporter = operator;
        }
    }
    effects.len()
}

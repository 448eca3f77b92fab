//! The additive heuristic and FF's relaxed plan.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::relaxation::{NodeId, OperatorId, Relaxation, Role, Target};
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::task::{ActionId, Expr};

pub const UNREACHED: u32 = u32::MAX;
/// Sums are cut off here; they can grow exponentially.
const MAX_COST: u32 = 1 << 28;
const BUCKETS: usize = 512;
/// The supporter of a node that holds in the state.
const GIVEN: OperatorId = OperatorId::new(u32::MAX as usize);

#[derive(Clone, Copy)]
struct Counter {
    missing: u32,
    cost: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    cost: u32,
    supporter: OperatorId,
}

/// Nodes by cost: buckets for the usual small costs, a heap for the rest.
#[derive(Default)]
struct Queue {
    buckets: Vec<Vec<NodeId>>,
    current: usize,
    overflow: BinaryHeap<Reverse<(u32, NodeId)>>,
}

impl Queue {
    fn clear(&mut self) {
        self.buckets.iter_mut().skip(self.current).for_each(Vec::clear);
        self.overflow.clear();
        self.current = 0;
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
            match bucket.pop() {
                Some(node) => return Some((self.current as u32, node)),
                None => self.current += 1,
            }
        }
        self.overflow.pop().map(|entry| entry.0)
    }
}

/// The working memory for exploring one relaxation from many states.
pub struct Exploration<'a> {
    product: &'a Product<'a>,
    graph: &'a Relaxation,
    fresh: Vec<Counter>,
    counters: Vec<Counter>,
    labels: Vec<Label>,
    queue: Queue,
    /// The nodes of the target while exploring, then the nodes of the relaxed plan.
    marked: Vec<bool>,
    pending: Vec<NodeId>,
    /// The nodes that the last relaxed plan needs, and its operators.
    pub needed: Vec<NodeId>,
    plan: Vec<OperatorId>,
    /// The evaluation in which each action was last part of the relaxed plan.
    stamps: Vec<u32>,
    evaluation: u32,
}

impl<'a> Exploration<'a> {
    /// Counts steps, whatever they cost.
    pub fn new(product: &'a Product<'a>, graph: &'a Relaxation) -> Self {
        Self::weighted(product, graph, |role| u32::from(role != Role::Inference))
    }

    pub fn weighted(
        product: &'a Product<'a>,
        graph: &'a Relaxation,
        weight: impl Fn(Role) -> u32,
    ) -> Self {
        let counter = |(needs, &role): (&[NodeId], &Role)| Counter {
            missing: needs.len() as u32,
            cost: weight(role).min(MAX_COST),
        };
        let fresh: Vec<_> = graph.preconditions.iter().zip(&graph.roles).map(counter).collect();
        Self {
            product,
            graph,
            counters: fresh.clone(),
            fresh,
            labels: vec![Label { cost: UNREACHED, supporter: GIVEN }; graph.node_count()],
            queue: Queue::default(),
            marked: vec![false; graph.node_count()],
            pending: Vec::new(),
            needed: Vec::new(),
            plan: Vec::new(),
            stamps: vec![0; product.task.actions.len()],
            evaluation: 0,
        }
    }

    /// Explores from `state` until the target is reached, and tells whether it is.
    pub fn reach(&mut self, state: &[Word], target: &Target, control: &Control) -> Result<bool> {
        self.reach_without(state, target, [], control)
    }

    /// The same, with some operators left out.
    pub fn reach_without(
        &mut self,
        state: &[Word],
        target: &Target,
        banned: impl IntoIterator<Item = OperatorId>,
        control: &Control,
    ) -> Result<bool> {
        let stops_early =
            target.loose.is_empty() && (!target.includes_lazy || self.graph.lazy.is_empty());
        self.counters.copy_from_slice(&self.fresh);
        banned.into_iter().for_each(|operator| self.counters[operator].missing = u32::MAX);
        self.explore(state, if stops_early { &target.nodes } else { &[] }, control)?;
        Ok(self.is_reached(state, target))
    }

    /// Explores everything, so that [`cost_of`](Self::cost_of) is right for every condition.
    /// Tells whether every factor can accept.
    pub fn survey(&mut self, state: &[Word], control: &Control) -> Result<bool> {
        self.counters.copy_from_slice(&self.fresh);
        self.explore(state, &[], control)?;
        Ok(self.is_reached(state, &self.graph.acceptance()))
    }

    fn is_reached(&self, state: &[Word], target: &Target) -> bool {
        target.nodes.iter().all(|&node| self.cost(node) != UNREACHED)
            && loose(self.product, self.graph, state, target)
                .all(|condition| self.cost_of(condition) != UNREACHED)
    }

    fn explore(&mut self, state: &[Word], wanted: &[NodeId], control: &Control) -> Result<()> {
        let Self { product, graph, counters, labels, queue, marked, needed, .. } = self;
        needed.drain(..).for_each(|node| marked[node] = false);
        let (counters, labels) = (&mut counters[..], &mut labels[..]);
        labels.fill(Label { cost: UNREACHED, supporter: GIVEN });
        queue.clear();
        let mut missing =
            wanted.iter().filter(|&&node| !std::mem::replace(&mut marked[node], true)).count();
        let mut work = 50 + state.len() + (counters.len() + labels.len()) / 8;
        graph.each_true_node(product, state, |node| {
            labels[node].cost = 0;
            queue.push(0, node);
        });
        let fire = |operator: OperatorId, cost: u32, labels: &mut [Label], queue: &mut Queue| {
            let effects = graph.effects.get(operator.index());
            for &effect in effects {
                let label = &mut labels[effect];
                if cost < label.cost {
                    *label = Label { cost, supporter: operator };
                    queue.push(cost, effect);
                } else if cost == label.cost && operator < label.supporter && cost < MAX_COST {
                    // A free operator could support its own precondition this way.
                    if matches!(graph.roles[operator], Role::Action(_)) && label.supporter != GIVEN
                    {
                        label.supporter = operator;
                    }
                }
            }
            effects.len()
        };
        for &operator in
            graph.unconditional.iter().filter(|&&operator| counters[operator].missing == 0)
        {
            work += fire(operator, counters[operator].cost, labels, queue);
        }
        while let Some((cost, node)) = queue.pop() {
            if cost > labels[node].cost {
                continue;
            }
            if marked[node] {
                missing -= 1;
            }
            // What holds already is always followed up, so that a cost of zero means "true".
            if missing == 0 && cost > 0 && !wanted.is_empty() {
                break;
            }
            let consumers = graph.consumers.get(node.index());
            work += 4 + consumers.len();
            for &operator in consumers {
                let counter = &mut counters[operator];
                counter.cost = (counter.cost + cost).min(MAX_COST);
                counter.missing -= 1;
                if counter.missing == 0 {
                    work += fire(operator, counter.cost, labels, queue);
                }
            }
        }
        wanted.iter().for_each(|&node| marked[node] = false);
        control.charge(work)
    }

    #[inline]
    pub fn cost(&self, node: NodeId) -> u32 {
        self.labels[node].cost
    }

    /// The additive cost of a condition. A literal that has no node is taken to be free.
    pub fn cost_of(&self, condition: &Expr) -> u32 {
        let costs = condition.operands().iter().map(|part| deep(|| self.cost_of(part)));
        match condition {
            Expr::Literal(literal) => self.graph.node(*literal).map_or(0, |node| self.cost(node)),
            Expr::False | Expr::Or(_) => costs.min().unwrap_or(UNREACHED),
            Expr::True | Expr::And(_) => costs.fold(0, |sum, cost| {
                if sum.max(cost) == UNREACHED { UNREACHED } else { (sum + cost).min(MAX_COST) }
            }),
        }
    }

    /// The FF heuristic: the weight of a relaxed plan, or `None` at a dead end.
    pub fn evaluate(
        &mut self,
        state: &[Word],
        target: &Target,
        control: &Control,
    ) -> Result<Option<u32>> {
        if !self.reach(state, target, control)? {
            return Ok(None);
        }
        self.evaluation += 1;
        self.plan.clear();
        self.pending.extend(&target.nodes);
        loose(self.product, self.graph, state, target)
            .for_each(|condition| self.choose_literals(condition));
        let mut total = 0u32;
        while let Some(node) = self.pending.pop() {
            if std::mem::replace(&mut self.marked[node], true) {
                continue;
            }
            self.needed.push(node);
            let operator = self.labels[node].supporter;
            // The counter, which is not needed any more, marks the operator as used.
            if operator == GIVEN || std::mem::replace(&mut self.counters[operator].missing, 1) == 1
            {
                continue;
            }
            self.pending.extend(self.graph.preconditions.get(operator.index()));
            if let Role::Action(action) = self.graph.roles[operator] {
                if std::mem::replace(&mut self.stamps[action], self.evaluation) == self.evaluation {
                    continue;
                }
                self.plan.push(operator);
            }
            total = total.saturating_add(self.fresh[operator].cost);
        }
        let lazy = self.graph.lazy.iter().filter(|_| target.includes_lazy);
        let steps = lazy
            .map(|&id| self.product.factors[id].remaining(self.product.factor_state(state, id)));
        control.charge(4 * self.needed.len())?;
        Ok(Some(steps.fold(total, u32::saturating_add)))
    }

    fn choose_literals(&mut self, condition: &Expr) {
        match condition {
            Expr::Literal(literal) => self.pending.extend(self.graph.node(*literal)),
            Expr::Or(options) => {
                let cheapest = options.iter().min_by_key(|option| self.cost_of(option));
                cheapest.into_iter().for_each(|option| deep(|| self.choose_literals(option)));
            }
            _ => condition.operands().iter().for_each(|part| deep(|| self.choose_literals(part))),
        }
    }

    /// The nodes that the last relaxed plan uses `operator` for.
    pub fn purposes(&self, operator: OperatorId) -> impl Iterator<Item = NodeId> {
        let effects = self.graph.effects.get(operator.index()).iter().copied();
        effects.filter(move |&node| self.labels[node].supporter == operator && self.marked[node])
    }

    /// Whether the last relaxed plan uses `action`.
    #[inline]
    pub fn prefers(&self, action: ActionId) -> bool {
        self.stamps[action] == self.evaluation
    }

    /// The actions of the last relaxed plan, each after those that it depends on.
    pub fn relaxed_plan(&mut self) -> impl Iterator<Item = (OperatorId, ActionId)> {
        let Self { plan, counters, graph, .. } = self;
        plan.sort_unstable_by_key(|&operator| (counters[operator].cost, operator));
        plan.iter().filter_map(|&operator| Some((operator, graph.roles[operator].action()?)))
    }
}

fn loose<'t>(
    product: &'t Product<'_>,
    graph: &'t Relaxation,
    state: &'t [Word],
    target: &'t Target,
) -> impl Iterator<Item = &'t Expr> {
    let lazy = graph.lazy.iter().filter(|_| target.includes_lazy);
    target.loose.iter().chain(
        lazy.filter_map(|&id| product.factors[id].relaxed_goal(product.factor_state(state, id))),
    )
}

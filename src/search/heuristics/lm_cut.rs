//! Helmert and Domshlak's LM-cut heuristic, on the relaxation of the product.
//!
//! It is admissible for every task: the operators of one action share its cost, and automaton edges
//! and axioms are free. A cut is every way into the goal zone, which saves the forward pass.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::heuristic::Heuristic;
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::pddl::Cost;
use crate::search::relaxed::graph::{Graph, NodeId, OperatorId};
use crate::search::relaxed::relaxation::{Relaxation, Target};
use crate::search::subproblem::Subproblem;
use crate::task::ActionId;

/// The work of offering an operator's cost to its effects, and of taking a node from the queue.
const RELAX_WORK: usize = 4;
const POP_WORK: usize = 10;

pub struct LmCut<'a> {
    product: &'a Product<'a>,
    relaxation: &'a Relaxation,
    graph: &'a Graph,
    target: Target,
    operators_of: Lists<OperatorId>,
    full_costs: Vec<Cost>,
    costs: Vec<Cost>,
    missing: Vec<u32>,
    /// Each reached operator's most expensive precondition.
    critical: Vec<Option<NodeId>>,
    h_max: Vec<Cost>,
    queue: BinaryHeap<Reverse<(Cost, NodeId)>>,
    in_zone: Vec<bool>,
    zone: Vec<NodeId>,
    cut: Vec<OperatorId>,
    work: usize,
}

impl<'a> LmCut<'a> {
    pub fn new(subproblem: &Subproblem<'a>) -> Self {
        let Subproblem { product, relaxation, .. } = *subproblem;
        Self::with_costs(product, relaxation, subproblem.target(), |action| {
            product.task.actions[action].cost
        })
    }

    /// Bounds what reaching the target's nodes takes of any measure that no action lessens.
    pub fn with_costs(
        product: &'a Product<'a>,
        relaxation: &'a Relaxation,
        target: Target,
        cost: impl Fn(ActionId) -> Cost,
    ) -> Self {
        let graph = &relaxation.graph;
        let action_of = |operator| action_of(graph, operator);
        let operators = OperatorId::all(graph.roles.len());
        let full_costs: Vec<_> =
            operators.clone().map(|id| action_of(id).map_or(0, &cost)).collect();
        Self {
            product,
            relaxation,
            graph,
            target,
            operators_of: Lists::group(
                product.task.actions.len(),
                operators.filter_map(|id| Some((action_of(id)?.index(), id))),
            ),
            costs: full_costs.clone(),
            full_costs,
            missing: vec![0; graph.roles.len()],
            critical: vec![None; graph.roles.len()],
            h_max: vec![0; graph.node_count()],
            queue: BinaryHeap::new(),
            in_zone: vec![false; graph.node_count()],
            zone: Vec::new(),
            cut: Vec::new(),
            work: 0,
        }
    }

    /// Offers a reached operator's effects its current cost.
    fn relax(&mut self, operator: OperatorId) {
        let needs = self.graph.preconditions.get(operator.index());
        let critical = needs.iter().copied().max_by_key(|&node| self.h_max[node]);
        self.critical[operator] = critical;
        let cost = self.costs[operator] + critical.map_or(0, |node| self.h_max[node]);
        self.work += RELAX_WORK + needs.len();
        for &effect in self.graph.effects.get(operator.index()) {
            if cost < self.h_max[effect] {
                self.h_max[effect] = cost;
                self.queue.push(Reverse((cost, effect)));
            }
        }
    }

    fn propagate(&mut self, is_first: bool) {
        while let Some(Reverse((cost, node))) = self.queue.pop() {
            if cost > self.h_max[node] {
                continue;
            }
            self.work += POP_WORK + self.graph.consumers.get(node.index()).len();
            for &operator in self.graph.consumers.get(node.index()) {
                self.missing[operator] -= u32::from(is_first);
                if self.missing[operator] == 0
                    && (is_first || self.critical[operator] == Some(node))
                {
                    self.relax(operator);
                }
            }
        }
    }

    /// Finds a landmark, takes its cost off its actions, and returns that cost.
    fn cut_before(&mut self, goal: NodeId) -> Cost {
        let (graph, mut cut) = (self.graph, std::mem::take(&mut self.cut));
        self.in_zone[goal] = true;
        self.zone.push(goal);
        let mut next = 0;
        while let Some(&node) = self.zone.get(next) {
            next += 1;
            for &operator in graph
                .achievers
                .get(node.index())
                .iter()
                .filter(|&&operator| self.missing[operator] == 0)
            {
                match self.critical[operator] {
                    _ if self.costs[operator] > 0 => cut.push(operator),
                    Some(source) if !std::mem::replace(&mut self.in_zone[source], true) => {
                        self.zone.push(source)
                    }
                    _ => {}
                }
            }
        }
        cut.retain(|&operator| self.critical[operator].is_none_or(|source| !self.in_zone[source]));
        self.zone.drain(..).for_each(|node| self.in_zone[node] = false);
        let least = cut.iter().map(|&operator| self.costs[operator]).min().unwrap_or(0);
        cut.sort_unstable_by_key(|&operator| action_of(graph, operator));
        cut.dedup_by_key(|operator| action_of(graph, *operator));
        for action in cut.drain(..).filter_map(|operator| action_of(graph, operator)) {
            for at in 0..self.operators_of.get(action.index()).len() {
                let operator = self.operators_of.get(action.index())[at];
                self.costs[operator] -= least;
                if self.missing[operator] == 0 {
                    self.relax(operator);
                }
            }
        }
        self.cut = cut;
        self.propagate(false);
        least
    }
}

impl Heuristic for LmCut<'_> {
    fn is_admissible(&self) -> bool {
        true
    }

    fn is_safe(&self) -> bool {
        true
    }

    fn evaluate(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>> {
        let graph = self.graph;
        self.costs.copy_from_slice(&self.full_costs);
        self.missing
            .iter_mut()
            .zip(graph.preconditions.iter())
            .for_each(|(missing, needs)| *missing = needs.len() as u32);
        self.h_max.fill(Cost::MAX);
        self.work = self.missing.len();
        self.relaxation.each_true_node(self.product, state, |node| {
            self.h_max[node] = 0;
            self.queue.push(Reverse((0, node)));
        });
        graph.unconditional.iter().for_each(|&operator| self.relax(operator));
        self.propagate(true);
        let mut total = 0;
        loop {
            control.charge(std::mem::take(&mut self.work))?;
            match self.target.nodes.iter().copied().max_by_key(|&node| self.h_max[node]) {
                Some(hardest) if self.h_max[hardest] == Cost::MAX => return Ok(None),
                Some(hardest) if self.h_max[hardest] > 0 => total += self.cut_before(hardest),
                _ => return Ok(Some(total)),
            }
        }
    }
}

fn action_of(graph: &Graph, operator: OperatorId) -> Option<ActionId> {
    graph.roles[operator].action()
}

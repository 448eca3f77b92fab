//! Helmert and Domshlak's LM-cut heuristic, on the relaxation of the product.
//!
//! It is admissible for every task: the operators of one action share its cost, and automaton edges
//! and axioms are free. A cut is every way into the goal zone, which saves the forward pass.
//! In a search it is incremental (Pommerening and Helmert): the landmarks of a state that do not
//! have an action are landmarks after that action too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::cuts::{Cut, Cuts};
use super::heuristic::{Heuristic, Lineage};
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

#[derive(Clone, Copy)]
struct Operator {
    /// Where its cost is kept. Those of no action share a place after the actions' own.
    payer: ActionId,
    /// The preconditions that are not reached.
    missing: u32,
    /// Once it is reached, its most expensive precondition.
    critical: Option<NodeId>,
}

pub struct LmCut<'a> {
    product: &'a Product<'a>,
    relaxation: &'a Relaxation,
    graph: &'a Graph,
    target: Target,
    operators_of: Lists<OperatorId>,
    full_costs: Vec<Cost>,
    /// What the landmarks have left of them.
    costs: Vec<Cost>,
    unreached: Vec<Operator>,
    operators: Vec<Operator>,
    h_max: Vec<Cost>,
    queue: BinaryHeap<Reverse<(Cost, NodeId)>>,
    /// The cost of the last node from the queue, and further nodes of that cost. With many actions
    /// free, most nodes need no place in the queue.
    level: Cost,
    peers: Vec<NodeId>,
    in_zone: Vec<bool>,
    zone: Vec<NodeId>,
    known: Cuts,
    /// Those of the present state.
    cuts: Vec<Cut>,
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
        let (graph, actions) = (&relaxation.graph, product.task.actions.len());
        let operator = |id: OperatorId| Operator {
            payer: graph.roles[id].action().unwrap_or(ActionId::new(actions)),
            missing: graph.preconditions.get(id.index()).len() as u32,
            critical: None,
        };
        let ids = OperatorId::all(graph.roles.len());
        let paid = ids.clone().filter_map(|id| Some((graph.roles[id].action()?.index(), id)));
        Self {
            product,
            relaxation,
            graph,
            target,
            operators_of: Lists::group(actions, paid),
            full_costs: ActionId::all(actions).map(cost).chain([0]).collect(),
            costs: Vec::new(),
            unreached: ids.map(operator).collect(),
            operators: Vec::new(),
            h_max: vec![0; graph.node_count()],
            queue: BinaryHeap::new(),
            level: 0,
            peers: Vec::new(),
            in_zone: vec![false; graph.node_count()],
            zone: Vec::new(),
            known: Cuts::default(),
            cuts: Vec::new(),
            work: 0,
        }
    }

    /// Starts over with the landmarks of a state of the search, less those that have `taken`.
    fn inherit(&mut self, state: Option<usize>, taken: Option<ActionId>) {
        self.costs.clone_from(&self.full_costs);
        self.cuts.clear();
        for &cut in state.and_then(|state| self.known.of(state)).unwrap_or_default() {
            let actions = self.known.actions(cut);
            if taken.is_none_or(|taken| actions.binary_search(&taken).is_err()) {
                actions.iter().for_each(|&action| self.costs[action] -= cut.cost);
                self.work += actions.len();
                self.cuts.push(cut);
            }
        }
    }

    fn total(&self) -> Cost {
        self.cuts.iter().map(|cut| cut.cost).sum()
    }

    /// Adds landmarks until the relaxed goal is free.
    fn complete(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>> {
        let graph = self.graph;
        self.operators.clone_from(&self.unreached);
        self.h_max.fill(Cost::MAX);
        self.level = 0;
        self.work += self.operators.len() / 2;
        self.relaxation.each_true_node(self.product, state, |node| {
            self.h_max[node] = 0;
            self.peers.push(node);
        });
        graph.unconditional.iter().for_each(|&operator| self.offer(operator, 0));
        self.explore();
        let mut actions = Vec::new();
        loop {
            control.charge(std::mem::take(&mut self.work))?;
            match self.target.nodes.iter().copied().max_by_key(|&node| self.h_max[node]) {
                Some(hardest) if self.h_max[hardest] == Cost::MAX => return Ok(None),
                Some(hardest) if self.h_max[hardest] > 0 => self.cut_before(hardest, &mut actions),
                _ => return Ok(Some(self.total())),
            }
        }
    }

    /// Offers an operator's effects its cost, on top of that of its critical precondition.
    #[inline]
    fn offer(&mut self, operator: OperatorId, before: Cost) {
        let cost = before + self.costs[self.operators[operator].payer];
        self.work += RELAX_WORK;
        for &effect in self.graph.effects.get(operator.index()) {
            if cost < self.h_max[effect] {
                self.h_max[effect] = cost;
                if cost == self.level {
                    self.peers.push(effect)
                } else {
                    self.queue.push(Reverse((cost, effect)))
                }
            }
        }
    }

    /// The next node whose cost has fallen, and the operators that need it.
    #[inline]
    fn pop(&mut self) -> Option<(NodeId, &'a [OperatorId])> {
        loop {
            let node = match self.peers.pop() {
                Some(peer) => peer,
                None => {
                    let Reverse((cost, node)) = self.queue.pop()?;
                    self.level = cost;
                    node
                }
            };
            if self.level == self.h_max[node] {
                let consumers = self.graph.consumers.get(node.index());
                self.work += POP_WORK + consumers.len();
                return Some((node, consumers));
            }
        }
    }

    fn explore(&mut self) {
        while let Some((node, consumers)) = self.pop() {
            for &id in consumers {
                let operator = &mut self.operators[id];
                operator.missing -= 1;
                if operator.missing == 0 {
                    operator.critical = Some(node);
                    self.offer(id, self.h_max[node]);
                }
            }
        }
    }

    /// Brings a reached operator up to date.
    fn relax(&mut self, operator: OperatorId) {
        let needs = self.graph.preconditions.get(operator.index());
        let critical = needs.iter().copied().max_by_key(|&node| self.h_max[node]);
        self.operators[operator].critical = critical;
        self.work += needs.len();
        self.offer(operator, critical.map_or(0, |node| self.h_max[node]));
    }

    /// Finds a landmark, and takes its cost off its actions.
    fn cut_before(&mut self, goal: NodeId, actions: &mut Vec<ActionId>) {
        self.find_cut(goal, actions);
        self.level = 0;
        let least = actions.iter().map(|&action| self.costs[action]).min().unwrap_or(0);
        self.cuts.push(self.known.cut(actions, least));
        for &action in actions.iter() {
            self.costs[action] -= least;
            for at in 0..self.operators_of.get(action.index()).len() {
                let operator = self.operators_of.get(action.index())[at];
                if self.operators[operator].missing == 0 {
                    self.relax(operator);
                }
            }
        }
        while let Some((node, consumers)) = self.pop() {
            for &operator in consumers {
                if self.operators[operator].critical == Some(node) {
                    self.relax(operator);
                }
            }
        }
    }

    /// Replaces `actions` with those that lead into the zone from which `goal` is free.
    fn find_cut(&mut self, goal: NodeId, actions: &mut Vec<ActionId>) {
        let (mut next, mut entries) = (0, Vec::new());
        self.in_zone[goal] = true;
        self.zone.push(goal);
        while let Some(&node) = self.zone.get(next) {
            next += 1;
            let achievers = self.graph.achievers.get(node.index());
            self.work += achievers.len();
            for operator in
                achievers.iter().map(|&id| self.operators[id]).filter(|own| own.missing == 0)
            {
                match operator.critical {
                    _ if self.costs[operator.payer] > 0 => entries.push(operator),
                    Some(source) if !std::mem::replace(&mut self.in_zone[source], true) => {
                        self.zone.push(source)
                    }
                    _ => {}
                }
            }
        }
        entries.retain(|entry| entry.critical.is_none_or(|source| !self.in_zone[source]));
        self.zone.drain(..).for_each(|node| self.in_zone[node] = false);
        actions.clear();
        actions.extend(entries.iter().map(|entry| entry.payer));
        actions.sort_unstable();
        actions.dedup();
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
        self.known.make_room();
        self.inherit(None, None);
        self.complete(state, control)
    }

    fn evaluate_in(
        &mut self,
        state: &[Word],
        lineage: Lineage,
        control: &Control,
    ) -> Result<Option<Cost>> {
        let (parent, taken) = lineage.parent.unzip();
        self.known.make_room();
        self.inherit(parent, taken);
        if !self.cuts.is_empty() {
            control.mark("landmarks inherited");
        }
        let estimate = self.complete(state, control)?;
        estimate.inspect(|_| self.known.keep(lineage.state, &self.cuts));
        Ok(estimate)
    }

    fn recall(&mut self, state: usize) -> Option<Cost> {
        self.known.of(state)?;
        self.inherit(Some(state), None);
        Some(self.total())
    }

    /// What no landmark has taken of its cost.
    fn surplus(&self, action: ActionId) -> Cost {
        self.costs[action]
    }
}

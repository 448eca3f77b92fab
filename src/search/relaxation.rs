//! The delete relaxation of the product, as a graph of nodes and operators.
//!
//! A node is a literal, a state of a factor, or a disjunction. An operator reaches its effects
//! once all its preconditions are reached. Edges of the automata are operators too, and each action
//! also needs its [`Regression`] condition, so the heuristics see the temporal goal.

use rustc_hash::FxHashMap;

use super::regression::Regression;
use crate::automaton::{FactorId, Product, StateId};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::ids::ids;
use crate::base::lists::Lists;
use crate::task::{ActionId, Expr, FactId, Literal};

ids! {
    NodeId;
    OperatorId;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Action(ActionId),
    /// An edge of an automaton.
    Edge,
    /// An axiom, or one way to satisfy a disjunction.
    Inference,
}

impl Role {
    pub fn action(self) -> Option<ActionId> {
        if let Self::Action(action) = self { Some(action) } else { None }
    }
}

/// What an exploration has to reach.
#[derive(Clone, Default)]
pub struct Target {
    pub nodes: Vec<NodeId>,
    /// Conditions that have no node, and are evaluated once everything is explored.
    pub loose: Vec<Expr>,
    /// Whether the lazy factors have to be able to accept.
    pub includes_lazy: bool,
}

/// Numbers the factors' states as further facts, after the task's own.
pub struct Numbering(Vec<usize>);

impl Numbering {
    fn new(product: &Product<'_>) -> Self {
        let mut offsets = vec![product.task.facts.len()];
        for factor in &product.factors {
            offsets.push(offsets[offsets.len() - 1] + factor.explicit().map_or(0, <[_]>::len));
        }
        Self(offsets)
    }

    pub fn in_state(&self, factor: FactorId, state: StateId) -> Literal {
        Literal::new(FactId::new(self.0[factor] + state.index()), true)
    }

    fn literals(&self) -> usize {
        2 * self.0[self.0.len() - 1]
    }
}

pub struct Relaxation {
    pub preconditions: Lists<NodeId>,
    pub effects: Lists<NodeId>,
    pub roles: Vec<Role>,
    /// For each node, the operators that need it and those that reach it.
    pub consumers: Lists<OperatorId>,
    pub achievers: Lists<OperatorId>,
    /// The operators without preconditions.
    pub unconditional: Vec<OperatorId>,
    /// The node of each literal that matters.
    nodes: Vec<Option<NodeId>>,
    /// The literal of each node that stands for a fact of the task. These nodes come first.
    literals: Vec<Literal>,
    /// The facts whose truth, and those whose falsehood, has a node.
    masks: [Vec<Word>; 2],
    disjunctions: FxHashMap<Expr, NodeId>,
    numbering: Numbering,
    tracked: Vec<FactorId>,
    accepting: Vec<NodeId>,
    pub lazy: Vec<FactorId>,
}

impl Relaxation {
    pub fn new(product: &Product<'_>, control: &Control) -> Result<Self> {
        let numbering = Numbering::new(product);
        let mut draft = Draft::new(product, &numbering);
        draft.add_actions(control)?;
        let (accepting, mut roots) = draft.add_automata();
        draft.add_axioms();
        roots.extend(&accepting);
        let Draft { preconditions, effects, roles, mut disjunctions, count, .. } = draft;

        // Only what the goal or some edge needs is kept, and numbered densely.
        let achievers = invert(&effects, count);
        let (mut nodes, mut is_kept, mut kept, mut count) =
            (vec![None; count], vec![false; roles.len()], Vec::new(), 0);
        while let Some(node) = roots.pop() {
            if nodes[node].is_none() {
                nodes[node] = Some(NodeId::default());
                for &operator in achievers.get(node.index()) {
                    if !std::mem::replace(&mut is_kept[operator], true) {
                        roots.extend(
                            preconditions
                                .get(operator.index())
                                .iter()
                                .filter(|&&node| nodes[node].is_none()),
                        );
                    }
                }
            }
        }
        for node in nodes.iter_mut().flatten() {
            *node = NodeId::new(count);
            count += 1;
        }
        kept.extend((0..roles.len()).filter(|&operator| is_kept[operator]));
        // Ties between achievers go to the lower number: the one that asks for less.
        kept.sort_by_key(|&operator| preconditions.get(operator).len());
        let renumbered = |lists: &Lists<NodeId>| {
            let mut result = Lists::default();
            kept.iter().for_each(|&operator| {
                result.push(lists.get(operator).iter().filter_map(|&node| nodes[node]))
            });
            result
        };
        let (preconditions, effects) = (renumbered(&preconditions), renumbered(&effects));
        disjunctions.retain(|_, node| nodes[*node].map(|new| *node = new).is_some());
        let mut literals = Vec::new();
        let mut masks = [vec![0; product.task.words()], vec![0; product.task.words()]];
        for fact in FactId::all(product.task.facts.len()) {
            for (mask, positive) in masks.iter_mut().zip([true, false]) {
                if nodes[Literal::new(fact, positive).index()].is_some() {
                    bits::set(mask, fact.index());
                    literals.push(Literal::new(fact, positive));
                }
            }
        }
        let (explicit, lazy): (Vec<_>, _) =
            product.factor_ids().partition(|&id| product.factors[id].explicit().is_some());
        Ok(Self {
            consumers: invert(&preconditions, count),
            achievers: invert(&effects, count),
            unconditional: OperatorId::all(kept.len())
                .filter(|id| preconditions.get(id.index()).is_empty())
                .collect(),
            roles: kept.iter().map(|&operator| roles[operator]).collect(),
            accepting: accepting.iter().filter_map(|&node| nodes[node]).collect(),
            tracked: explicit
                .into_iter()
                .filter(|&id| product.factors[id].state_count() > 1)
                .collect(),
            preconditions,
            effects,
            nodes,
            literals,
            masks,
            disjunctions,
            numbering,
            lazy,
        })
    }

    pub fn node_count(&self) -> usize {
        self.consumers.len()
    }

    /// The work that a search may do without progress, on the given attempt.
    pub fn patience(&self, attempt: u32) -> u64 {
        let evaluation = self.preconditions.total_items() + self.effects.total_items();
        (200_000 + 300 * evaluation as u64).saturating_mul(1 << attempt.min(40))
    }

    #[inline]
    pub fn node(&self, literal: Literal) -> Option<NodeId> {
        self.nodes[literal.index()]
    }

    /// Whether the node is a literal that holds in `state`.
    pub fn holds(&self, node: NodeId, state: &[Word]) -> bool {
        self.literals.get(node.index()).is_some_and(|literal| literal.holds(state))
    }

    /// Visits the nodes that hold in a product state.
    #[inline]
    pub fn each_true_node(
        &self,
        product: &Product<'_>,
        state: &[Word],
        mut visit: impl FnMut(NodeId),
    ) {
        for (mask, positive) in self.masks.iter().zip([true, false]) {
            for (at, (&mask, &word)) in mask.iter().zip(state).enumerate() {
                let facts = bits::ones_in(at, mask & if positive { word } else { !word });
                facts
                    .filter_map(|fact| self.node(Literal::new(FactId::new(fact), positive)))
                    .for_each(&mut visit);
            }
        }
        let in_state = |&factor: &FactorId| {
            self.node(self.numbering.in_state(factor, product.factor_state(state, factor)))
        };
        self.tracked.iter().filter_map(in_state).for_each(visit);
    }

    /// The target that every factor accepts.
    pub fn acceptance(&self) -> Target {
        Target { nodes: self.accepting.clone(), loose: Vec::new(), includes_lazy: true }
    }

    /// The target of a condition on literals that the automata read.
    pub fn target(&self, goal: &Expr) -> Target {
        let mut target = Target::default();
        for part in goal.conjuncts() {
            match part
                .literal()
                .map_or_else(|| self.disjunctions.get(part).copied(), |literal| self.node(literal))
            {
                Some(node) => target.nodes.push(node),
                None => target.loose.push(part.clone()),
            }
        }
        target
    }
}

fn invert(lists: &Lists<NodeId>, nodes: usize) -> Lists<OperatorId> {
    let pairs = OperatorId::all(lists.len())
        .flat_map(|id| lists.get(id.index()).iter().map(move |node| (node.index(), id)));
    Lists::group(nodes, pairs)
}

/// The graph before pruning. A literal's node has the literal's number.
struct Draft<'a> {
    product: &'a Product<'a>,
    numbering: &'a Numbering,
    preconditions: Lists<NodeId>,
    effects: Lists<NodeId>,
    roles: Vec<Role>,
    disjunctions: FxHashMap<Expr, NodeId>,
    count: usize,
    /// The literals that hold at the start and for ever.
    constant: Vec<bool>,
}

fn node_of(literal: Literal) -> NodeId {
    NodeId::new(literal.index())
}

impl<'a> Draft<'a> {
    fn new(product: &'a Product<'a>, numbering: &'a Numbering) -> Self {
        let (task, count) = (product.task, numbering.literals());
        let mut constant = vec![false; count];
        for fact in FactId::all(task.facts.len()).filter(|&fact| !task.facts.is_derived(fact)) {
            constant[Literal::new(fact, bits::get(&product.start, fact.index())).index()] = true;
        }
        task.actions
            .iter()
            .flat_map(|action| action.possible_effects())
            .for_each(|effect| constant[(!effect).index()] = false);
        let (preconditions, effects, roles, disjunctions) = Default::default();
        Self { product, numbering, preconditions, effects, roles, disjunctions, count, constant }
    }

    fn add(
        &mut self,
        role: Role,
        preconditions: &[NodeId],
        effects: impl IntoIterator<Item = NodeId>,
    ) {
        self.preconditions.push(preconditions.iter().copied());
        self.effects.push(effects);
        self.roles.push(role);
    }

    fn fresh(&mut self) -> NodeId {
        self.count += 1;
        NodeId::new(self.count - 1)
    }

    /// Adds the nodes of a condition's conjuncts to `nodes`.
    fn require(&mut self, condition: &Expr, nodes: &mut Vec<NodeId>) {
        if *condition == Expr::True {
            return;
        }
        for part in condition.conjuncts() {
            match part.literal() {
                Some(literal) => {
                    nodes.extend((!self.constant[literal.index()]).then_some(node_of(literal)))
                }
                None => nodes.push(self.disjunction(part)),
            }
        }
        nodes.sort_unstable();
        nodes.dedup();
    }

    fn add_inference(&mut self, condition: &Expr, effect: NodeId) {
        for option in condition.disjuncts() {
            let mut nodes = Vec::new();
            deep(|| self.require(option, &mut nodes));
            self.add(Role::Inference, &nodes, [effect]);
        }
    }

    fn disjunction(&mut self, expr: &Expr) -> NodeId {
        if let Some(&node) = self.disjunctions.get(expr) {
            return node;
        }
        let node = self.fresh();
        self.disjunctions.insert(expr.clone(), node);
        self.add_inference(expr, node);
        node
    }

    fn add_actions(&mut self, control: &Control) -> Result<()> {
        let (product, mut nodes) = (self.product, Vec::new());
        let mut regression = Regression::new(product, self.numbering);
        for id in ActionId::all(product.task.actions.len()).filter(|&id| product.is_relevant(id)) {
            let action = &product.task.actions[id];
            control.charge(50 + 50 * action.conditional.len())?;
            let permitted = regression.condition(action);
            if permitted == Expr::False {
                continue;
            }
            nodes.clear();
            nodes.extend(
                action
                    .required
                    .iter()
                    .filter(|literal| !self.constant[literal.index()])
                    .copied()
                    .map(node_of),
            );
            self.require(&action.rest, &mut nodes);
            self.require(&permitted, &mut nodes);
            self.add(Role::Action(id), &nodes, action.effects.iter().copied().map(node_of));
            for effect in &action.conditional {
                let mut nodes = nodes.clone();
                self.require(&effect.condition, &mut nodes);
                self.add(Role::Action(id), &nodes, effect.effects.iter().copied().map(node_of));
            }
        }
        Ok(())
    }

    /// Returns a node for each factor that is reached when it accepts, and the nodes that
    /// subproblems may aim at.
    fn add_automata(&mut self) -> (Vec<NodeId>, Vec<NodeId>) {
        let (product, mut accepting, mut aims) = (self.product, Vec::new(), Vec::new());
        for id in product.factor_ids() {
            let factor = &product.factors[id];
            let Some(states) = factor.explicit() else {
                let both = |&fact: &FactId| {
                    [true, false].map(|positive| node_of(Literal::new(fact, positive)))
                };
                aims.extend(factor.facts.iter().flat_map(both));
                continue;
            };
            let in_state = |state| self.numbering.in_state(id, state);
            let accepts = StateId::all(states.len()).filter(|&state| states[state].accepting);
            let accepts = Expr::or(accepts.map(|state| in_state(state).into()));
            let demands = states.iter().any(|state| !state.accepting);
            for (from, state) in StateId::all(states.len()).zip(states) {
                for edge in &state.edges {
                    let mut nodes = vec![node_of(self.numbering.in_state(id, from))];
                    self.require(&edge.goal, &mut nodes);
                    self.add(
                        Role::Edge,
                        &nodes,
                        [node_of(self.numbering.in_state(id, edge.target))],
                    );
                    if !state.accepting {
                        aims.extend(nodes.into_iter().chain(edge.goal.literals().map(node_of)));
                    }
                }
            }
            if demands {
                self.require(&accepts, &mut accepting);
            }
        }
        (accepting, aims)
    }

    fn add_axioms(&mut self) {
        let task = self.product.task;
        let is_recursive = |fact| task.model.predicates[task.facts.atom(fact).0].recursive;
        let bodies =
            task.axioms.rules.iter().enumerate().map(|(number, rule)| (rule.head.index(), number));
        let bodies = Lists::group(task.facts.len(), bodies);
        for head in FactId::all(task.facts.len()).filter(|&fact| task.facts.is_derived(fact)) {
            let body = Expr::or(
                bodies.get(head.index()).iter().map(|&rule| task.axioms.rules[rule].body.clone()),
            );
            self.add_inference(&body, node_of(Literal::new(head, true)));
            // Facts on a cycle are false together, though none can be shown false first.
            let on_cycle = |literal: Literal| {
                !literal.is_positive() && is_recursive(head) && is_recursive(literal.fact())
            };
            let refuted = body.negated().substitute(&mut |literal| {
                if on_cycle(literal) { Expr::True } else { literal.into() }
            });
            self.add_inference(&refuted, node_of(Literal::new(head, false)));
        }
    }
}

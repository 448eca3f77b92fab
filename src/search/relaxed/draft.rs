//! Writing a product down as relaxed operators.
//!
//! A node is a literal, a state of a factor, or a disjunction. Edges of the automata are operators
//! too, and each action also needs its [`Regression`] condition, so the heuristics see the
//! temporal goal.

use rustc_hash::FxHashMap;

use super::graph::{NodeId, Operators, Role};
use super::numbering::Numbering;
use super::regression::Regression;
use super::subgoaling::helps;
use crate::automaton::{Product, StateId};
use crate::base::bits;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::base::work;
use crate::task::{ActionId, Expr, FactId, Literal};

/// The graph before pruning. A literal's node has the literal's number.
pub struct Draft<'a> {
    product: &'a Product<'a>,
    numbering: &'a Numbering,
    pub operators: Operators,
    pub disjunctions: FxHashMap<Expr, NodeId>,
    pub count: usize,
    /// The literals that hold at the start and for ever.
    constant: Vec<bool>,
    /// The actions that change numbers, each with the nodes of its precondition.
    counting: Vec<(ActionId, Vec<NodeId>)>,
}

fn node_of(literal: Literal) -> NodeId {
    NodeId::new(literal.index())
}

impl<'a> Draft<'a> {
    pub fn new(product: &'a Product<'a>, numbering: &'a Numbering) -> Self {
        let (task, count) = (product.task, numbering.literals());
        let mut constant = vec![false; count];
        for fact in FactId::all(task.facts.len()).filter(|&fact| !task.facts.is_derived(fact)) {
            constant[Literal::new(fact, bits::get(&product.start, fact.index())).index()] = true;
        }
        task.actions
            .iter()
            .flat_map(|action| action.possible_effects())
            .for_each(|effect| constant[(!effect).index()] = false);
        let (operators, disjunctions) = Default::default();
        Self { product, numbering, operators, disjunctions, count, constant, counting: Vec::new() }
    }

    fn add(
        &mut self,
        role: Role,
        preconditions: &[NodeId],
        effects: impl IntoIterator<Item = NodeId>,
    ) {
        self.operators.add(role, preconditions.iter().copied(), effects);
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

    pub fn add_actions(&mut self, control: &Control) -> Result<()> {
        let (product, mut nodes) = (self.product, Vec::new());
        let mut regression = Regression::new(product, self.numbering);
        for id in ActionId::all(product.task.actions.len()).filter(|&id| product.is_relevant(id)) {
            let action = &product.task.actions[id];
            control.charge(work::EXPRESSION + work::EXPRESSION * action.conditional.len())?;
            let permitted = regression.condition(id);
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
            if !action.assignments().is_empty() {
                self.counting.push((id, nodes.clone()));
            }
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
    pub fn add_automata(&mut self) -> (Vec<NodeId>, Vec<NodeId>) {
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

    /// Adds the achievers of the tests that `roots` or any operator needs. This comes last.
    pub fn add_tests(&mut self, roots: &[NodeId], control: &Control) -> Result<()> {
        let (product, counting) = (self.product, std::mem::take(&mut self.counting));
        let (task, numbers) = (product.task, &product.task.facts.numbers);
        let writes = counting.iter().enumerate().flat_map(|(at, (id, _))| {
            task.actions[*id].assignments().iter().map(move |own| (own.variable.index(), at))
        });
        let writers = Lists::group(numbers.variable_count(), writes);
        let (mut pending, mut is_done, mut seen) =
            (roots.to_vec(), vec![false; 2 * task.facts.len()], 0);
        while !counting.is_empty() {
            pending.extend(self.operators.preconditions.iter().skip(seen).flatten());
            seen = self.operators.roles.len();
            if pending.is_empty() {
                break;
            }
            for node in std::mem::take(&mut pending) {
                let literal = Literal::new(FactId::new(node.index() / 2), node.index() % 2 == 0);
                let Some(test) = numbers.test(literal.fact()) else { continue };
                if std::mem::replace(&mut is_done[node], true) {
                    continue;
                }
                if product.bounds().excludes(numbers, literal) {
                    control.mark("test out of bounds");
                    continue;
                }
                let mut candidates: Vec<_> =
                    test.difference.variables().flat_map(|own| writers.get(own.index())).collect();
                candidates.sort_unstable();
                candidates.dedup();
                control.charge(work::RECORD * candidates.len())?;
                for (id, needs) in candidates.into_iter().map(|&at| &counting[at]) {
                    let condition = helps(numbers, &task.actions[*id], literal);
                    if condition != Expr::False {
                        let mut nodes = needs.clone();
                        self.require(&condition, &mut nodes);
                        self.add(Role::Action(*id), &nodes, [node]);
                    }
                }
            }
        }
        Ok(())
    }

    pub fn add_axioms(&mut self) {
        let task = self.product.task;
        let is_recursive = |fact| {
            task.facts.is_atom(fact) && task.model.predicates[task.facts.atom(fact).0].recursive
        };
        let bodies =
            task.axioms.rules.iter().enumerate().map(|(number, rule)| (rule.head.index(), number));
        let bodies = Lists::group(task.facts.len(), bodies);
        for head in FactId::all(task.facts.atom_count()).filter(|&fact| task.facts.is_derived(fact))
        {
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

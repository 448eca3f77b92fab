//! The delete relaxation of the product, cut down to what its goal can need.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::draft::Draft;
use super::factoring::Factored;
use super::graph::{Graph, NodeId, Operators, invert};
use super::numbering::Numbering;
use super::subgoaling::Repetitions;
use crate::automaton::{FactorId, Product, StateId};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::{Expr, FactId, Literal};

/// Factoring takes about as long as this many explorations, so it waits until they have been made.
const FACTORING_DELAY: u64 = 40;

/// A search is suspended after this many explorations without progress, and some work on top, so
/// that tiny tasks are searched out in one go.
const PATIENT_EXPLORATIONS: u64 = 250;
const LEAST_PATIENCE: u64 = 200_000;

/// What an exploration has to reach.
#[derive(Clone, Default)]
pub struct Target {
    pub nodes: Vec<NodeId>,
    /// Conditions that have no node, and are evaluated once everything is explored.
    pub loose: Vec<Expr>,
    /// Whether the lazy factors have to be able to accept.
    pub includes_lazy: bool,
}

pub struct Relaxation {
    pub graph: Graph,
    /// The target that every factor accepts.
    pub acceptance: Target,
    pub lazy: Vec<FactorId>,
    pub repetitions: Repetitions,
    /// The node of each literal that matters.
    nodes: Vec<Option<NodeId>>,
    /// The literal of each node that stands for a fact of the task. These nodes come first.
    literals: Vec<Literal>,
    /// The facts whose truth, and those whose falsehood, has a node.
    masks: [Vec<Word>; 2],
    disjunctions: FxHashMap<Expr, NodeId>,
    numbering: Numbering,
    tracked: Vec<FactorId>,
    factored: OnceLock<Option<Factored>>,
    /// The work count at which factoring is due.
    factoring_due: u64,
    first_patience: u64,
}

/// The operators that can help to reach `roots`, and the new number of each node that can.
fn prune(
    operators: &Operators,
    node_count: usize,
    mut roots: Vec<NodeId>,
) -> (Graph, Vec<Option<NodeId>>) {
    let Operators { preconditions, effects, roles } = operators;
    let achievers = invert(effects, node_count);
    let (mut nodes, mut is_kept) = (vec![None; node_count], vec![false; roles.len()]);
    while let Some(node) = roots.pop() {
        if nodes[node].replace(node).is_none() {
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
    let count = nodes
        .iter_mut()
        .flatten()
        .enumerate()
        .map(|(number, node)| *node = NodeId::new(number))
        .count();
    let mut kept: Vec<_> = (0..roles.len()).filter(|&operator| is_kept[operator]).collect();
    // Ties between achievers go to the lower number: the one that asks for less.
    kept.sort_by_key(|&operator| preconditions.get(operator).len());
    let mut pruned = Operators::default();
    for operator in kept {
        let [needs, reaches] = [preconditions, effects]
            .map(|lists| lists.get(operator).iter().filter_map(|&node| nodes[node]));
        pruned.add(roles[operator], needs, reaches);
    }
    (Graph::new(pruned, count), nodes)
}

impl Relaxation {
    pub fn new(product: &Product<'_>, control: &Control) -> Result<Self> {
        let numbering = Numbering::new(product);
        let mut draft = Draft::new(product, &numbering);
        draft.add_actions(control)?;
        let (accepting, aims) = draft.add_automata();
        draft.add_axioms();
        let roots = [&accepting[..], &aims].concat();
        draft.add_tests(&roots, control)?;
        let (graph, nodes) = prune(&draft.operators, draft.count, roots);
        let mut disjunctions = draft.disjunctions;
        disjunctions.retain(|_, node| nodes[*node].map(|new| *node = new).is_some());

        let both = |fact| [Literal::new(fact, true), Literal::new(fact, false)];
        let literals: Vec<_> = FactId::all(product.task.facts.len())
            .flat_map(both)
            .filter(|literal| nodes[literal.index()].is_some())
            .collect();
        let mut masks = [vec![0; product.task.fact_words()], vec![0; product.task.fact_words()]];
        for literal in &literals {
            bits::set(&mut masks[usize::from(!literal.is_positive())], literal.fact().index());
        }
        let (mut tracked, lazy): (Vec<_>, _) =
            product.factor_ids().partition(|&id| product.factors[id].explicit().is_some());
        tracked.retain(|&id| product.factors[id].state_count() > 1);
        let accepting = accepting.iter().filter_map(|&node| nodes[node]).collect();
        Ok(Self {
            acceptance: Target { nodes: accepting, loose: Vec::new(), includes_lazy: true },
            // Factoring would merge operators whose weights differ from state to state.
            factoring_due: if product.task.is_numeric() {
                u64::MAX
            } else {
                control.work() + control.tuned("factoring", FACTORING_DELAY, 0) * graph.size()
            },
            repetitions: Repetitions::new(product.task, &graph, &literals),
            first_patience: control.tuned(
                "patience",
                LEAST_PATIENCE + PATIENT_EXPLORATIONS * graph.size(),
                100,
            ),
            factored: OnceLock::new(),
            graph,
            lazy,
            nodes,
            literals,
            masks,
            disjunctions,
            numbering,
            tracked,
        })
    }

    pub fn factored_if_built(&self) -> Option<&Factored> {
        self.factored.get()?.as_ref()
    }

    #[inline]
    pub fn factored_if_due(
        &self,
        product: &Product<'_>,
        control: &Control,
    ) -> Result<Option<&Factored>> {
        if self.factored.get().is_none() && control.work() > self.factoring_due {
            let mut objects: Vec<_> = self
                .literals
                .iter()
                .take_while(|literal| product.task.facts.is_atom(literal.fact()))
                .map(|literal| product.task.facts.atom(literal.fact()).1)
                .collect();
            objects.resize(self.graph.node_count(), &[]);
            let factored = Factored::new(&self.graph, &product.task.actions, &objects, control)?;
            factored.iter().for_each(|_| control.mark("factored relaxation"));
            self.factored.get_or_init(|| factored);
        }
        Ok(self.factored_if_built())
    }

    /// The work that a search may do without progress, on the given attempt.
    pub fn patience(&self, attempt: u32) -> u64 {
        self.first_patience.saturating_mul(1 << attempt.min(40))
    }

    #[inline]
    pub fn node(&self, literal: Literal) -> Option<NodeId> {
        self.nodes[literal.index()]
    }

    /// The node of a state of an explicit factor, if it matters.
    pub fn state_node(&self, factor: FactorId, state: StateId) -> Option<NodeId> {
        self.node(self.numbering.in_state(factor, state))
    }

    /// The literal of the task that a node stands for, if any.
    pub fn literal(&self, node: NodeId) -> Option<Literal> {
        self.literals.get(node.index()).copied()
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

//! What makes a state a dead end of the relaxation, so that it stands for all states like it.

use crate::automaton::{FactorId, StateId};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::search::Relaxation;
use crate::task::{ActionId, Expr, FactId, Literal};
use crate::tide::Core;

/// No plan starts in a state that agrees with the dead end on all of this.
#[derive(Default)]
pub struct DeadEnd {
    pub facts: Vec<FactId>,
    /// The states that these factors are not in, in order.
    pub excluded: Vec<(FactorId, StateId)>,
    /// A lazy factor whose state matters.
    pub lazy: Option<FactorId>,
}

impl Core<'_> {
    /// `None` unless the goal is out of reach when deletes and numbers are ignored, and only the
    /// outcomes that `may_happen` do.
    ///
    /// From a node that the goal needs, it gathers a set of unreached nodes in which every achiever
    /// of a member needs a member. None of them is reached from any state in which none holds.
    pub fn dead_end(
        &self,
        state: &[Word],
        may_happen: impl Fn(ActionId) -> bool,
        control: &Control,
    ) -> Result<Option<DeadEnd>> {
        let (product, relaxation) = (self.product(), self.context(control)?.relaxation);
        let graph = &relaxation.graph;
        let is_usable = |operator: usize| graph.roles[operator].action().is_none_or(&may_happen);
        let reached = self.reached(relaxation, state, is_usable);
        control.charge(graph.size() as usize)?;
        let mut found = DeadEnd::default();
        let unmet = relaxation.acceptance.nodes.iter().find(|&&node| !reached[node]);
        let Some(mut pending) = unmet.map(|&node| vec![node]).or_else(|| {
            relaxation.lazy.iter().find_map(|&id| {
                let goal = product.factors[id].relaxed_goal(product.factor_state(state, id))?;
                let literals = refutation(relaxation, &reached, goal)?;
                found.lazy = Some(id);
                literals.into_iter().map(|literal| relaxation.node(literal)).collect()
            })
        }) else {
            return Ok(None);
        };
        let mut is_member = vec![false; reached.len()];
        pending.retain(|&node| !std::mem::replace(&mut is_member[node], true));
        while let Some(node) = pending.pop() {
            found.facts.extend(relaxation.literal(node).map(Literal::fact));
            for operator in graph.achievers.get(node.index()) {
                let needs = graph.preconditions.get(operator.index());
                if is_usable(operator.index()) && !needs.iter().any(|&own| is_member[own]) {
                    // The node that blocks the most operators tends to keep the set general.
                    let unreached = needs.iter().copied().filter(|&own| !reached[own]);
                    let blocker =
                        unreached.max_by_key(|own| graph.consumers.get(own.index()).len());
                    pending.extend(blocker.inspect(|&own| is_member[own] = true));
                }
            }
        }
        for id in product.factor_ids() {
            let states = StateId::all(product.factors[id].explicit().map_or(0, <[_]>::len));
            let is_out = |&at: &_| relaxation.state_node(id, at).is_some_and(|own| is_member[own]);
            found.excluded.extend(states.filter(is_out).map(|at| (id, at)));
        }
        Ok(Some(found))
    }

    /// Every comparison counts as reached, and its negation too.
    fn reached(
        &self,
        relaxation: &Relaxation,
        state: &[Word],
        is_usable: impl Fn(usize) -> bool,
    ) -> Vec<bool> {
        let (graph, facts) = (&relaxation.graph, &self.product().task.facts);
        let mut pending = Vec::new();
        relaxation.each_true_node(self.product(), state, |node| pending.push(node));
        for fact in FactId::all(facts.len()).skip(facts.atom_count()) {
            let both = [true, false].map(|positive| relaxation.node(Literal::new(fact, positive)));
            pending.extend(both.into_iter().flatten());
        }
        let unconditional = graph.unconditional.iter().filter(|own| is_usable(own.index()));
        pending.extend(unconditional.flat_map(|own| graph.effects.get(own.index())));
        let mut missing: Vec<_> = graph.preconditions.iter().map(|own| own.len() as u32).collect();
        let mut reached = vec![false; graph.node_count()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                for &operator in graph.consumers.get(node.index()) {
                    missing[operator] -= 1;
                    if missing[operator] == 0 && is_usable(operator.index()) {
                        let effects = graph.effects.get(operator.index());
                        pending.extend(effects.iter().filter(|&&own| !reached[own]));
                    }
                }
            }
        }
        reached
    }
}

/// Unreached literals without which the condition cannot hold.
fn refutation(relaxation: &Relaxation, reached: &[bool], condition: &Expr) -> Option<Vec<Literal>> {
    let operands = condition.operands().iter();
    let mut parts = operands.map(|part| deep(|| refutation(relaxation, reached, part)));
    match condition {
        Expr::Literal(literal) => {
            relaxation.node(*literal).filter(|&node| !reached[node]).map(|_| vec![*literal])
        }
        Expr::True | Expr::And(_) => parts.find_map(|part| part),
        Expr::False | Expr::Or(_) => parts.collect::<Option<Vec<_>>>().map(|all| all.concat()),
    }
}

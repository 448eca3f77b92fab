//! What an action must not do to the automata, as a condition on the state before it.

use super::numbering::Numbering;
use crate::automaton::{FactorId, PartialState, Product, StateId};
use crate::base::lists::Lists;
use crate::task::{Action, ActionId, Expr, Literal};

pub struct Regression<'a> {
    product: &'a Product<'a>,
    numbering: &'a Numbering,
    /// For each literal, the factors that may die when it becomes true.
    endangered: Lists<FactorId>,
    touched: Vec<FactorId>,
}

impl<'a> Regression<'a> {
    pub fn new(product: &'a Product<'a>, numbering: &'a Numbering) -> Self {
        let mut pairs = Vec::new();
        for id in product.factor_ids() {
            let states = product.factors[id].explicit().unwrap_or_default();
            pairs.extend(
                states
                    .iter()
                    .flat_map(|state| state.alive.literals())
                    .map(|literal| ((!literal).index(), id)),
            );
        }
        pairs.sort_unstable();
        pairs.dedup();
        let endangered = Lists::group(2 * product.task.facts.len(), pairs.into_iter());
        Self { product, numbering, endangered, touched: Vec::new() }
    }

    /// A condition that holds, in every plan, before each use of `action`.
    pub fn condition(&mut self, id: ActionId) -> Expr {
        let action = &self.product.task.actions[id];
        self.touched.clear();
        self.touched
            .extend(action.effects.iter().flat_map(|effect| self.endangered.get(effect.index())));
        self.touched.sort_unstable();
        self.touched.dedup();
        let survival = self.touched.iter().map(|&factor| self.survives(factor, action));
        Expr::and(survival.chain(
            self.product.restrictions.forbidden(id).map(|states| self.outside(states, action)),
        ))
    }

    /// What holds in every other state in which `action` applies.
    fn outside(&self, states: &PartialState, action: &Action) -> Expr {
        if !states.values.is_empty() {
            return Expr::True;
        }
        let elsewhere = |&(factor, state): &(FactorId, StateId)| match self.product.factors[factor]
            .explicit()
        {
            Some(all) => Expr::or(
                StateId::all(all.len())
                    .filter(|&own| own != state)
                    .map(|own| self.numbering.in_state(factor, own).into()),
            ),
            None => Expr::True,
        };
        let open = states
            .literals
            .iter()
            .filter(|literal| action.required.binary_search(literal).is_err());
        let excluded = states.excluded.iter().map(|&(id, at)| self.numbering.in_state(id, at));
        let literals = open.map(|&literal| !literal).chain(excluded).map(Expr::from);
        Expr::or(literals.chain(states.automata.iter().map(elsewhere)))
    }

    fn survives(&self, factor: FactorId, action: &Action) -> Expr {
        let states = self.product.factors[factor].explicit().unwrap_or_default();
        let mut before = |literal| self.before(literal, action);
        let conditions: Vec<_> =
            states.iter().map(|state| state.alive.substitute(&mut before)).collect();
        if conditions.iter().all(|condition| *condition == conditions[0]) {
            return conditions[0].clone();
        }
        let in_state = |(state, condition)| {
            Expr::and([self.numbering.in_state(factor, state).into(), condition])
        };
        Expr::or(StateId::all(states.len()).zip(conditions).map(in_state))
    }

    /// What must hold before `action` for `literal` to hold after it.
    fn before(&self, literal: Literal, action: &Action) -> Expr {
        if action.ensures(!literal) {
            return Expr::False;
        }
        let is_required = |literal| action.required.binary_search(&literal).is_ok();
        let may_become = action.possible_effects().any(|effect| effect == literal)
            || self.product.task.facts.is_derived(literal.fact());
        match () {
            () if may_become || is_required(literal) => Expr::True,
            () if is_required(!literal) => Expr::False,
            () => literal.into(),
        }
    }
}

//! What a state must share with a witness for an outcome to lead into a region.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::region::{Allowed, Death, Region, needs_all};
use crate::automaton::{FactorId, FactorState, Product, StateId};
use crate::base::bits::{self, Word};
use crate::base::deep;
use crate::base::lists::Lists;
use crate::task::{Action, Expr, FactId, GroundTask};

pub struct Regression<'t> {
    task: &'t GroundTask,
    /// The rules of each derived fact.
    rules: Lists<u32>,
    /// The bits of a state that are not derived.
    basic: Vec<Word>,
    /// For each state of a small factor, the letters that lead into a set.
    entries: FxHashMap<(FactorId, Allowed, Death), Rc<[Expr]>>,
}

impl<'t> Regression<'t> {
    pub fn new(task: &'t GroundTask) -> Self {
        let heads = task.axioms.rules.iter().zip(0..).map(|(rule, at)| (rule.head.index(), at));
        let mut basic = vec![Word::MAX; task.words()];
        let derived = FactId::all(task.facts.len()).filter(|&fact| task.facts.is_derived(fact));
        derived.for_each(|fact| bits::clear(&mut basic, fact.index()));
        let rules = Lists::group(task.facts.len(), heads);
        Self { task, rules, basic, entries: FxHashMap::default() }
    }

    /// Fixes a fact, and whatever decides it.
    pub fn fix(&self, region: &mut Region, fact: FactId) {
        if region.fixes(fact) {
            return;
        }
        bits::set(&mut region.mask, fact.index());
        let Self { task, .. } = *self;
        if let Some(test) = task.facts.numbers.test(fact) {
            return test.difference.variables().for_each(|own| region.fix_variable(task, own));
        }
        let rules = self.rules.get(fact.index()).iter();
        let mut bodies = rules.map(|&rule| &task.axioms.rules[rule as usize].body);
        deep(|| {
            if !bits::get(&region.witness, fact.index()) {
                bodies.for_each(|body| self.justify(region, body, false));
            } else if task.model.predicates[task.facts.atom(fact).0].recursive {
                // One true body is not enough, as it may be true only through this very fact.
                bodies.flat_map(Expr::literals).for_each(|own| self.fix(region, own.fact()));
            } else if let Some(body) = bodies.find(|body| body.holds(&region.witness)) {
                self.justify(region, body, true);
            }
        });
    }

    /// Fixes enough for the condition to keep `value`, which it has in the witness.
    fn justify(&self, region: &mut Region, condition: &Expr, value: bool) {
        let mut parts = condition.operands().iter();
        match condition {
            Expr::Literal(literal) => self.fix(region, literal.fact()),
            _ if needs_all(condition, value) => {
                parts.for_each(|part| deep(|| self.justify(region, part, value)));
            }
            _ if region.decides(condition, value) => {}
            _ => {
                let decisive = parts.find(|part| part.holds(&region.witness) == value);
                decisive.into_iter().for_each(|part| deep(|| self.justify(region, part, value)));
            }
        }
    }

    /// Fixes in `after` what the factors must read in order to get there from `state`. Returns the
    /// states of the factors that then do so.
    pub fn automata(
        &mut self,
        product: &Product<'_>,
        state: &[Word],
        after: &mut Region,
        death: Death,
    ) -> Vec<(FactorId, Allowed)> {
        let (wanted, mut before) = (std::mem::take(&mut after.automata), Vec::new());
        for (id, allowed) in wanted {
            let (factor, current) = (&product.factors[id], product.factor_state(state, id));
            let mut entries = None;
            match (factor.explicit(), Allowed::width(product, id)) {
                (None, _) => factor.facts.iter().for_each(|&fact| self.fix(after, fact)),
                (Some(states), None) => {
                    self.justify(after, &entry(states, current, &allowed, death), true);
                }
                (Some(states), Some(count)) => {
                    let of = |from| entry(states, from, &allowed, death);
                    let all = self.entries.entry((id, allowed.clone(), death));
                    let all = all.or_insert_with(|| StateId::all(count).map(of).collect()).clone();
                    self.justify(after, &all[current], true);
                    entries = Some(all);
                }
            }
            let enters = |from| entries.as_ref().is_some_and(|all| after.decides(&all[from], true));
            before
                .extend(Allowed::passing(product, id, current, death, enters).map(|set| (id, set)));
        }
        before
    }

    pub fn precondition(&self, action: &Action, before: &mut Region) {
        action.required.iter().for_each(|literal| self.fix(before, literal.fact()));
        self.justify(before, &action.rest, true);
    }

    /// Fixes in `before` what makes `outcome` lead to the facts and numbers of `after`.
    pub fn effects(&self, outcome: &Action, after: &Region, before: &mut Region) {
        let mut kept: Vec<_> = after.mask.iter().zip(&self.basic).map(|(a, b)| a & b).collect();
        outcome.effects.iter().for_each(|own| bits::clear(&mut kept, own.fact().index()));
        for effect in &outcome.conditional {
            let happens = effect.condition.holds(&before.witness);
            for literal in effect.effects.iter().filter(|own| after.fixes(own.fact())) {
                if happens == literal.holds(&after.witness) {
                    self.justify(before, &effect.condition, happens);
                    if happens {
                        bits::clear(&mut kept, literal.fact().index());
                    }
                }
            }
        }
        let Self { task, .. } = *self;
        for own in outcome.assignments() {
            if after.fixes_variable(task, own.variable) {
                let happens = own.condition.holds(&before.witness);
                self.justify(before, &own.condition, happens);
                if happens {
                    own.amount.variables().for_each(|read| before.fix_variable(task, read));
                    if own.operation.is_none() {
                        kept[task.facts.numbers.words_of(own.variable)].fill(0);
                    }
                }
            }
        }
        before.mask.iter_mut().zip(kept).for_each(|(own, more)| *own |= more);
    }
}

/// The letters that lead from `from` into `allowed`.
fn entry(states: &[FactorState], from: StateId, allowed: &Allowed, death: Death) -> Expr {
    let FactorState { stay, edges, alive, .. } = &states[from];
    let moves = edges.iter().map(|edge| (edge.target, &edge.guard)).chain([(from, stay)]);
    let astray = moves.filter(|&(to, _)| !allowed.contains(to)).map(|(_, guard)| guard.negated());
    Expr::and(astray.chain((death == Death::Misses).then(|| alive.clone())))
}

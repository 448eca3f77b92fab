//! The product as seen through a pattern: its operators, and the steps between keys.
//!
//! Whatever depends on hidden facts, such as a conditional effect or the edge that a factor takes,
//! goes every way that it might. Forbidden moves are allowed.

use rustc_hash::FxHashMap;

use super::pattern::{Layout, Pattern};
use super::subject::Subject;
use super::view::View;
use crate::automaton::{FactorState, StateId};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::ids::ids;
use crate::base::lists::{Interner, Lists};
use crate::task::{Action, ActionId, Expr, Literal};

/// A projection in which one step has more outcomes than this is given up.
const MAX_OUTCOMES: usize = 1 << 10;
/// The work of projecting one action.
const ACTION_WORK: usize = 60;

ids! {
    /// All actions that look alike.
    OperatorId;
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Conditional {
    may_happen: Expr,
    may_fail: Expr,
    effects: Vec<Literal>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Operator {
    required: Vec<Literal>,
    rest: Expr,
    /// The number of the set of facts that its hidden preconditions rule out.
    rivals: usize,
    effects: Vec<Literal>,
    conditional: Vec<Conditional>,
}

/// A state of a factor.
struct Moves {
    accepting: bool,
    /// With the self-edge.
    edges: Vec<(Expr, StateId)>,
}

pub struct Projection {
    pub pattern: Pattern,
    pub layout: Layout,
    /// The actions of each operator. One that has none stands for all that change nothing visible.
    pub actions: Lists<ActionId>,
    operators: Vec<Operator>,
    rivals: Interner<Word>,
    /// The operators by a fact that they require, and last those that require none.
    filed: Lists<OperatorId>,
    /// For each field of the layout.
    automata: Vec<Vec<Moves>>,
}

/// The steps from one key.
#[derive(Default)]
pub struct Steps {
    pub operators: Vec<OperatorId>,
    /// One for each of `operators`, end to end.
    pub keys: Vec<Word>,
    pub work: usize,
}

impl Projection {
    pub fn new(subject: Subject<'_>, pattern: Pattern, control: &Control) -> Result<Self> {
        let Subject { product, catalogue, pairs } = subject;
        let mut active: Vec<_> =
            pattern.facts.iter().flat_map(|&fact| catalogue.changers(fact)).copied().collect();
        active.sort_unstable();
        active.dedup();
        let (mut view, mut rivals) = (View::new(subject, &pattern), Interner::default());
        rivals.intern(&[]);
        let (mut numbers, mut members) = (FxHashMap::default(), Vec::new());
        if active.len() < catalogue.usable {
            numbers.insert(Operator::default(), 0);
        }
        let (mut operator, mut excluded) = (Operator::default(), Vec::new());
        for id in active.into_iter().filter(|&id| pairs.is_none_or(|own| own.is_applicable(id))) {
            excluded.clear();
            excluded.resize(bits::words_for(pattern.facts.len()), 0);
            operator.describe(&product.task.actions[id], subject, &mut view, &mut excluded);
            operator.rivals = rivals.intern(&excluded).0;
            control.charge(ACTION_WORK + excluded.len() + std::mem::take(&mut view.work))?;
            let count = numbers.len();
            let number = numbers.get(&operator).copied().unwrap_or_else(|| {
                numbers.insert(operator.clone(), count);
                count
            });
            members.push((number, id));
        }
        let mut operators = vec![Operator::default(); numbers.len()];
        numbers.into_iter().for_each(|(operator, number)| operators[number] = operator);
        let automata = pattern.factors.iter().map(|&id| {
            let states = product.factors[id].explicit().unwrap_or_default();
            StateId::all(states.len()).map(|at| Moves::new(at, &states[at], &mut view)).collect()
        });
        let automata = automata.collect();
        control.charge(view.work)?;
        Ok(Self {
            layout: Layout::new(product, &pattern),
            actions: Lists::group(operators.len(), members.into_iter()),
            filed: file(&operators, pattern.facts.len()),
            pattern,
            operators,
            rivals,
            automata,
        })
    }

    pub fn is_goal(&self, key: &[Word]) -> bool {
        let mut factors = self.layout.fields.iter().zip(&self.automata);
        factors.all(|(field, states)| states[field.get(key)].accepting)
    }

    /// Replaces `steps` with those from `key`. False if there are too many.
    pub fn expand(&self, key: &[Word], steps: &mut Steps) -> bool {
        steps.operators.clear();
        steps.keys.clear();
        let facts = self.pattern.facts.len();
        for list in bits::ones(key).take_while(|&bit| bit < facts).chain([facts]) {
            for &id in self.filed.get(list) {
                let operator = &self.operators[id];
                steps.work += 2;
                let rivals = self.rivals.get(operator.rivals);
                if operator.required.iter().all(|literal| literal.holds(key))
                    && rivals.iter().zip(key).all(|(rivals, word)| rivals & word == 0)
                    && operator.rest.holds(key)
                {
                    let first = steps.keys.len();
                    steps.work += operator.conditional.len();
                    if !(operator.apply(key, &mut steps.keys) && self.read(first, steps)) {
                        return false;
                    }
                    steps.operators.resize(steps.keys.len() / key.len(), id);
                }
            }
        }
        true
    }

    /// Lets the factors read the keys from `first` on, which makes more or fewer of them.
    fn read(&self, first: usize, Steps { keys, work, .. }: &mut Steps) -> bool {
        let words = self.layout.words;
        for (field, states) in self.layout.fields.iter().zip(&self.automata) {
            let end = keys.len();
            for at in (first..end).step_by(words) {
                let edges = &states[field.get(&keys[at..])].edges;
                *work += 2 + 2 * edges.len();
                for (guard, target) in edges {
                    if guard.holds(&keys[at..]) {
                        let copy = keys.len();
                        keys.extend_from_within(at..at + words);
                        field.set(&mut keys[copy..], *target);
                    }
                }
            }
            keys.drain(first..end);
            if keys.len() - first > MAX_OUTCOMES * words {
                return false;
            }
        }
        true
    }
}

impl Moves {
    fn new(id: StateId, state: &FactorState, view: &mut View<'_>) -> Self {
        let exits = state.edges.iter().map(|edge| (&edge.guard, edge.target));
        let edges = exits.chain([(&state.stay, id)]).map(|(guard, to)| (view.possibly(guard), to));
        let edges = edges.filter(|(guard, _)| *guard != Expr::False).collect();
        Self { accepting: state.accepting, edges }
    }
}

impl Operator {
    /// Becomes what is visible of `action`, and adds the rivals of the rest to `excluded`.
    fn describe(
        &mut self,
        action: &Action,
        subject: Subject<'_>,
        view: &mut View<'_>,
        excluded: &mut [Word],
    ) {
        self.required.clear();
        self.rest = view.possibly(&action.rest);
        for &literal in &action.required {
            if let Some(visible) = view.visible(literal) {
                self.required.push(visible);
            } else if subject.product.task.facts.is_derived(literal.fact()) {
                self.rest = Expr::and([self.rest.clone(), view.possibly(&literal.into())]);
            } else {
                excluded.iter_mut().zip(view.rivals(literal)).for_each(|(all, own)| *all |= own);
            }
        }
        self.effects.clear();
        self.effects.extend(action.effects.iter().filter_map(|&effect| view.visible(effect)));
        self.conditional.clear();
        for own in &action.conditional {
            view.work += 2 * own.effects.len();
            let effects: Vec<_> = own.effects.iter().filter_map(|&e| view.visible(e)).collect();
            if !effects.is_empty() {
                let may_happen = view.possibly(&own.condition);
                let may_fail = view.possibly(&own.condition.negated());
                self.conditional.push(Conditional { may_happen, may_fail, effects });
            }
        }
        self.conditional.dedup();
    }

    /// Appends the facts of each outcome to `keys`. False if there are too many.
    fn apply(&self, key: &[Word], keys: &mut Vec<Word>) -> bool {
        let possible = || self.conditional.iter().filter(|own| own.may_happen.holds(key));
        let uncertain = possible().filter(|own| own.may_fail.holds(key)).count();
        if uncertain > MAX_OUTCOMES.ilog2() as usize {
            return false;
        }
        for choice in 0..1u32 << uncertain {
            let first = keys.len();
            keys.extend_from_slice(key);
            // An atom that is both added and deleted ends up true.
            for adds in [false, true] {
                let (change, mut choice) = (if adds { bits::set } else { bits::clear }, choice);
                let happening = possible().filter(|own| {
                    !own.may_fail.holds(key) || {
                        let is_chosen = choice & 1 == 1;
                        choice >>= 1;
                        is_chosen
                    }
                });
                for effect in self.effects.iter().chain(happening.flat_map(|own| &own.effects)) {
                    if effect.is_positive() == adds {
                        change(&mut keys[first..], effect.fact().index());
                    }
                }
            }
        }
        true
    }
}

/// Files each operator under the required fact that the fewest others require.
fn file(operators: &[Operator], facts: usize) -> Lists<OperatorId> {
    fn needs(operator: &Operator) -> impl Iterator<Item = usize> {
        operator.required.iter().filter(|own| own.is_positive()).map(|own| own.fact().index())
    }
    let mut demand = vec![0; facts];
    operators.iter().flat_map(needs).for_each(|fact| demand[fact] += 1);
    let place = |id| (needs(&operators[id]).min_by_key(|&fact| demand[fact]).unwrap_or(facts), id);
    Lists::group(facts + 1, OperatorId::all(operators.len()).map(place))
}

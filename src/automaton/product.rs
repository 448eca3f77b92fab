//! The product of a ground task and the factors of its goal.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustc_hash::FxHashMap;

use super::dfa::Dfa;
use super::factor::{Factor, FactorId, StateId, States, Template};
use super::lazy::Lazy;
use super::lower::{Lowered, lower};
use super::partial::{PartialState, Pattern, Restrictions};
use super::progression::Budget;
use super::relevance::relevant_actions;
use super::shape::{Letters, Shape};
use crate::base::bits::{self, Word};
use crate::base::control::{Control, Phase};
use crate::base::error::{Error, Result};
use crate::base::lists::Lists;
use crate::logic::Goal;
use crate::pddl::Cost;
use crate::task::numeric::value;
use crate::task::{Action, ActionId, Bounds, Expr, GroundTask, Mutexes};

/// Where a factor's state is kept in a product state.
#[derive(Clone, Copy, Default)]
struct Field {
    word: usize,
    shift: usize,
    mask: Word,
}

/// A proof of unsolvability that needs no search: this conjunct's automaton is dead as soon as it
/// has read the start state.
pub struct Refutation {
    pub origins: Vec<usize>,
}

/// A product state is a domain state followed by the state of each factor, after it has read that
/// domain state. Only states in which every factor is alive exist.
pub struct Product<'t> {
    pub task: &'t GroundTask,
    pub goal: Goal,
    /// The conjuncts that the start state does not settle.
    pub factors: Vec<Factor>,
    /// Every state that is planned from must be reachable from this one.
    pub start: Vec<Word>,
    pub restrictions: Restrictions,
    fields: Vec<Field>,
    /// The factors that read each fact, and the facts that any does.
    readers: Lists<FactorId>,
    read: Vec<Word>,
    /// The factors that may move although nothing that they read has changed.
    restless: Vec<FactorId>,
    /// The factors that have a state that does not accept.
    demanding: Vec<FactorId>,
    relevant: OnceLock<Vec<bool>>,
    step_work: usize,
    mutexes: OnceLock<Mutexes>,
    bounds: OnceLock<Bounds>,
    may_refund: OnceLock<bool>,
    /// Whether a step was left out because a number overflowed, and whether a cost was rounded.
    has_overflowed: AtomicBool,
    has_rounded: AtomicBool,
}

impl<'t> Product<'t> {
    pub fn new(
        task: &'t GroundTask,
        goal: &Goal,
        start: &[Word],
        control: &Control,
    ) -> Result<Result<Self, Refutation>> {
        Self::within(task, goal, start, Budget::for_planning, control)
    }

    /// Conjuncts whose DFA exceeds `budget` become lazy factors.
    pub fn within(
        task: &'t GroundTask,
        goal: &Goal,
        start: &[Word],
        budget: impl Fn(&Shape) -> Budget,
        control: &Control,
    ) -> Result<Result<Self, Refutation>> {
        control.enter(Phase::Automaton);
        let mut lowered = lower(goal, |leaf| task.facts.resolve(leaf), control)?;
        lowered.split();
        let Lowered { arena, parts } = lowered;
        let mutexes = OnceLock::new();
        let impossible = |guard: &Expr| {
            let needs_two =
                guard.required().filter(|literal| literal.is_positive()).nth(1).is_some();
            *guard == Expr::False
                || needs_two
                    && mutexes.get_or_init(|| task.mutexes(start)).contradict(guard.required())
        };
        let mut templates = FxHashMap::<Shape, Option<Template>>::default();
        let (mut factors, mut states) = (Vec::new(), Vec::new());
        for part in parts {
            control.charge(2_000)?;
            let mut letters = Letters::default();
            let shape = Shape::of(&arena, &part, &mut letters)?;
            if !templates.contains_key(&shape) {
                let dfa = Dfa::translate(&shape, letters.len(), budget(&shape), control)?;
                templates.insert(shape.clone(), dfa.as_ref().map(Template::new));
            }
            let mut facts: Vec<_> =
                letters.meanings().flat_map(Expr::literals).map(|literal| literal.fact()).collect();
            facts.sort_unstable();
            facts.dedup();
            let all = match &templates[&shape] {
                Some(template) => States::Explicit(template.instantiate(&letters, &impossible)),
                None => States::Lazy(Lazy::new(&shape, letters, control).into()),
            };
            let mut factor = Factor { states: all, facts, origins: part.origins, is_cyclic: true };
            let first = factor
                .step(StateId::new(0), start)
                .filter(|&state| factor.remaining(state) < u32::MAX);
            let Some(first) = first else {
                return if is_lossy(&factor) {
                    Err(too_complex(control))
                } else {
                    Ok(Err(Refutation { origins: factor.origins }))
                };
            };
            let first = factor.rooted_at(first);
            if !factor.explicit().is_some_and(|states| states[first].is_settled()) {
                factors.push(factor);
                states.push(first);
            }
        }
        Ok(Ok(Self::assemble(task, goal, factors, &states, start, mutexes)))
    }

    fn assemble(
        task: &'t GroundTask,
        goal: &Goal,
        factors: Vec<Factor>,
        states: &[StateId],
        start: &[Word],
        mutexes: OnceLock<Mutexes>,
    ) -> Self {
        let mut next_bit = 64 * task.words();
        let field = |factor: &Factor| {
            let width = factor
                .explicit()
                .map_or(32, |states| states.len().next_power_of_two().ilog2() as usize);
            if next_bit % 64 + width > 64 {
                next_bit = next_bit.next_multiple_of(64);
            }
            let field = Field { word: next_bit / 64, shift: next_bit % 64, mask: (1 << width) - 1 };
            next_bit += width;
            if width == 0 { Field::default() } else { field }
        };
        let fields = factors.iter().map(field).collect();
        let ids = FactorId::all(factors.len());
        let uses =
            ids.clone().flat_map(|id| factors[id].facts.iter().map(move |fact| (fact.index(), id)));
        let mut read = vec![0; task.words()];
        uses.clone().for_each(|(fact, _)| bits::set(&mut read, fact));
        let having = |test: fn(&super::FactorState) -> bool| {
            ids.clone()
                .filter(|&id| factors[id].explicit().is_none_or(|states| states.iter().any(test)))
                .collect()
        };
        let mut product = Self {
            task,
            goal: goal.clone(),
            start: Vec::new(),
            fields,
            readers: Lists::group(task.facts.len(), uses),
            read,
            restless: having(|state| state.restless),
            demanding: having(|state| !state.accepting),
            relevant: OnceLock::new(),
            restrictions: Restrictions::default(),
            bounds: OnceLock::new(),
            may_refund: OnceLock::new(),
            step_work: 0,
            has_overflowed: false.into(),
            has_rounded: false.into(),
            mutexes,
            factors,
        };
        let mut start = start.to_vec();
        start.resize(bits::words_for(next_bit).max(1), 0);
        ids.zip(states).for_each(|(id, &state)| product.store(&mut start, id, state));
        product.start = start;
        product.step_work = product.estimate_step_work();
        product
    }

    fn estimate_step_work(&self) -> usize {
        let sample = self.task.actions.iter().step_by(1 + self.task.actions.len() / 64);
        let work = |action: &Action| {
            let readers =
                action.effects.iter().flat_map(|effect| self.readers.get(effect.fact().index()));
            let numbers = &self.task.facts.numbers;
            let tests =
                action.assignments().iter().map(|own| 2 + numbers.readers(own.variable).len());
            8 * (action.conditional.len() + tests.sum::<usize>())
                + readers.map(|&id| 10 + self.factors[id].facts.len().min(40)).sum::<usize>()
        };
        let per_action = sample.clone().map(work).sum::<usize>() / sample.count().max(1);
        let is_lazy = |factor: &&Factor| factor.explicit().is_none();
        let lazy: usize =
            self.factors.iter().filter(is_lazy).map(|factor| 500 + 10 * factor.facts.len()).sum();
        12 + lazy
            + self.start.len()
            + 2 * self.restless.len()
            + 3 * self.task.axioms.rules.len()
            + per_action
    }

    pub fn mutexes(&self) -> &Mutexes {
        self.mutexes.get_or_init(|| self.task.mutexes(&self.start))
    }

    pub fn bounds(&self) -> &Bounds {
        self.bounds.get_or_init(|| Bounds::new(self.task, &self.start))
    }

    /// Fails if exhausting this product would not prove that there is no plan.
    pub fn check_exact(&self, control: &Control) -> Result<()> {
        if self.has_overflowed.load(Relaxed) {
            return Err(value::overflow());
        }
        if self.factors.iter().any(is_lossy) { Err(too_complex(control)) } else { Ok(()) }
    }

    /// Why a plan of least [`cost`](Self::cost) need not have the best metric, if that is so.
    pub fn cost_doubt(&self) -> Option<&'static str> {
        let rounded =
            self.has_rounded.load(Relaxed).then_some("a computed cost has too many digits");
        let refunds = |action: &Action| {
            !action.surcharges().is_empty()
                && self.bounds().may_refund(&self.task.facts.numbers, action)
        };
        let may_refund = *self.may_refund.get_or_init(|| self.task.actions.iter().any(refunds));
        self.task
            .objective
            .doubt
            .or(may_refund.then_some("a computed cost may be negative"))
            .or(rounded)
    }

    /// What an applicable action costs in `state`. It is at least the action's own `cost`.
    #[inline]
    pub fn step_cost(&self, state: &[Word], action: ActionId) -> Cost {
        let (cost, is_exact) = self.task.step_cost(action, state);
        if !is_exact {
            self.has_rounded.store(true, Relaxed);
        }
        cost
    }

    /// What a plan from `start` costs.
    pub fn cost(&self, start: &[Word], plan: &[ActionId]) -> Cost {
        let actions = plan.iter().map(|&action| &self.task.actions[action]);
        if actions.clone().all(|action| action.surcharges().is_empty()) {
            return actions.map(|action| action.cost).sum();
        }
        let (mut state, mut next, mut total) = (start.to_vec(), Vec::new(), 0);
        for &action in plan {
            total += self.step_cost(&state, action);
            self.successor(&state, action, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        total
    }

    pub fn automaton_states(&self) -> u64 {
        self.factors.iter().map(|factor| factor.state_count() as u64).sum()
    }

    pub fn factor_ids(&self) -> impl Iterator<Item = FactorId> + Clone + use<> {
        FactorId::all(self.factors.len())
    }

    #[inline]
    pub fn factor_state(&self, state: &[Word], factor: FactorId) -> StateId {
        let Field { word, shift, mask } = self.fields[factor];
        StateId::new((state[word] >> shift & mask) as usize)
    }

    #[inline]
    fn store(&self, state: &mut [Word], factor: FactorId, value: StateId) {
        let Field { word, shift, mask } = self.fields[factor];
        state[word] = state[word] & !(mask << shift) | (value.index() as Word) << shift;
    }

    /// The factors that do not accept in `state`.
    pub fn unfinished(&self, state: &[Word]) -> impl Iterator<Item = (FactorId, StateId)> {
        let current = self.demanding.iter().map(|&id| (id, self.factor_state(state, id)));
        current.filter(|&(id, at)| !self.factors[id].is_accepting(at))
    }

    pub fn is_accepting(&self, state: &[Word]) -> bool {
        self.unfinished(state).next().is_none()
    }

    /// Whether a plan may end here.
    pub fn is_goal(&self, state: &[Word]) -> bool {
        self.is_accepting(state) || self.restrictions.is_haven(state)
    }

    pub fn pattern(&self, states: &PartialState) -> Pattern {
        let mut pattern = Pattern::default();
        for literal in &states.literals {
            let (fact, value) = (literal.fact().index(), Word::from(literal.is_positive()));
            pattern.require(fact / 64, 1 << (fact % 64), value << (fact % 64));
        }
        for &(factor, state) in &states.automata {
            let Field { word, shift, mask } = self.fields[factor];
            pattern.require(word, mask << shift, (state.index() as Word) << shift);
        }
        for &(variable, number) in &states.values {
            let mut words = [0; value::WORDS];
            value::store(&mut words, number);
            let positions = self.task.facts.numbers.words_of(variable);
            positions.zip(words).for_each(|(at, word)| pattern.require(at, Word::MAX, word));
        }
        pattern
    }

    fn relevant(&self) -> &[bool] {
        self.relevant.get_or_init(|| relevant_actions(self.task, &self.factors))
    }

    pub fn is_relevant(&self, action: ActionId) -> bool {
        self.relevant()[action]
    }

    /// Replaces `found` with the applicable actions that can matter to the goal.
    pub fn applicable(&self, state: &[Word], found: &mut Vec<ActionId>) {
        self.task.applicable(state, found);
        let relevant = self.relevant();
        found.retain(|&action| relevant[action]);
    }

    /// About how much work one call of [`successor`](Self::successor) is.
    pub fn step_work(&self) -> usize {
        self.step_work
    }

    /// Writes the state after an applicable action into `next`. False if the move is forbidden,
    /// or a factor dies there.
    #[inline]
    pub fn successor(&self, state: &[Word], action: ActionId, next: &mut Vec<Word>) -> bool {
        !self.restrictions.forbids(state, action) && self.outcome(state, action, next)
    }

    /// The same, whether or not the move is forbidden.
    pub fn outcome(&self, state: &[Word], action: ActionId, next: &mut Vec<Word>) -> bool {
        next.clear();
        next.extend_from_slice(state);
        if !self.task.apply(action, state, next) {
            self.has_overflowed.store(true, Relaxed);
            return false;
        }
        let advance = |factor: FactorId, next: &mut [Word]| {
            let moved = self.factors[factor].step(self.factor_state(state, factor), next);
            moved.map(|target| self.store(next, factor, target)).is_some()
        };
        for (word, &read) in self.read.iter().enumerate() {
            for fact in bits::ones_in(word, (state[word] ^ next[word]) & read) {
                if !self.readers.get(fact).iter().all(|&factor| advance(factor, next)) {
                    return false;
                }
            }
        }
        self.restless.iter().all(|&factor| {
            let at = self.factor_state(state, factor);
            self.factors[factor].explicit().is_some_and(|states| !states[at].restless)
                || advance(factor, next)
        })
    }
}

fn is_lossy(factor: &Factor) -> bool {
    matches!(&factor.states, States::Lazy(lazy) if lazy.is_lossy())
}

fn too_complex(control: &Control) -> Error {
    if let Err(interruption) = control.check() {
        return interruption;
    }
    let limit = super::future::MAX_CONJUNCTIONS;
    Error::unsupported(format!(
        "a state of the goal's automaton has more than the limit of {limit} alternatives"
    ))
}

//! The product of a ground task and the factors of its goal.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::alphabet::Budget;
use super::bank::{Bank, Field};
use super::factor::{Factor, FactorId, StateId};
use super::monitor::Monitor;
use super::partial::{PartialState, Pattern, Restrictions};
use super::relevance::relevant_actions;
use super::shape::Shape;
use super::soft::Soft;
use super::strand::{Spinner, Strand, check_exact};
use crate::base::bits::{self, Word};
use crate::base::control::{Control, Phase};
use crate::base::error::Result;
use crate::logic::Goal;
use crate::pddl::Cost;
use crate::task::numeric::value;
use crate::task::{Action, ActionId, Bounds, GroundTask, Mutexes};

/// What a step counts by itself, for each conditional effect or test, and for each axiom.
const STEP_WORK: usize = 12;
const EFFECT_WORK: usize = 8;
const AXIOM_WORK: usize = 3;
/// The work of a step is the mean over this many actions.
const SAMPLED_ACTIONS: usize = 64;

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
    pub soft: Soft,
    bank: Bank,
    /// The automata as a history has left them, if there is one.
    history: Option<Monitor>,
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
        Self::of(
            task,
            goal,
            &Spinner::new(&budget).split(task, goal, control)?,
            &[],
            start,
            control,
        )
    }

    /// Goes on from a history that ends in `start`, all of which `monitor` has read.
    pub fn resumed(
        task: &'t GroundTask,
        goal: &Goal,
        monitor: &Monitor,
        start: &[Word],
        control: &Control,
    ) -> Result<Result<Self, Refutation>> {
        control.enter(Phase::Automaton);
        let product = Self::of(task, goal, &monitor.strands(task)?, &[], start, control)?;
        Ok(product.map(|product| Self { history: Some(monitor.clone()), ..product }))
    }

    /// The same goal and history on a part of the task, which begins where this product does.
    pub fn rebuilt_on<'p>(
        &self,
        part: &'p GroundTask,
        control: &Control,
    ) -> Result<Result<Product<'p>, Refutation>> {
        match &self.history {
            Some(monitor) => Product::resumed(part, &self.goal, monitor, &part.init, control),
            None => Product::new(part, &self.goal, &part.init, control),
        }
    }

    /// The product with these automata. The origins of the `hard` ones are conjuncts of `goal`.
    pub fn of(
        task: &'t GroundTask,
        goal: &Goal,
        hard: &[Strand],
        wishes: &[(Strand, Cost)],
        start: &[Word],
        control: &Control,
    ) -> Result<Result<Self, Refutation>> {
        let (mutexes, mut factors, mut soft) = (OnceLock::new(), Vec::new(), Soft::default());
        let is_open = |(factor, at): &(Factor, StateId)| {
            !factor.explicit().is_some_and(|states| states[*at].is_settled())
        };
        let (mut states, mut soft_states) = (Vec::new(), Vec::new());
        for strand in hard {
            let Some(bound) = strand.bind(task, start, &mutexes, control)? else {
                return Ok(Err(Refutation { origins: strand.origins.clone() }));
            };
            if is_open(&bound) {
                factors.push(bound.0);
                states.push(bound.1);
            }
        }
        for (strand, weight) in wishes {
            match strand.bind(task, start, &mutexes, control)? {
                Some(bound) if is_open(&bound) => {
                    soft.factors.push(bound.0);
                    soft.weights.push(*weight);
                    soft_states.push(bound.1);
                }
                Some(_) => {}
                None => soft.forfeited += weight,
            }
        }
        let mut next_bit = 64 * task.words();
        let bank = Bank::new(task, &factors, false, &mut next_bit);
        soft.bank = Bank::new(task, &soft.factors, true, &mut next_bit);
        let mut start = start.to_vec();
        start.resize(bits::words_for(next_bit).max(1), 0);
        for (bank, states) in [(&bank, states), (&soft.bank, soft_states)] {
            FactorId::all(states.len())
                .zip(states)
                .for_each(|(id, at)| bank.store(&mut start, id, at));
        }
        let demands = |&id: &FactorId| {
            factors[id].explicit().is_none_or(|states| states.iter().any(|own| !own.accepting))
        };
        let mut product = Self {
            task,
            goal: goal.clone(),
            demanding: FactorId::all(factors.len()).filter(demands).collect(),
            factors,
            start,
            restrictions: Restrictions::default(),
            soft,
            bank,
            history: None,
            relevant: OnceLock::new(),
            step_work: 0,
            mutexes,
            bounds: OnceLock::new(),
            may_refund: OnceLock::new(),
            has_overflowed: false.into(),
            has_rounded: false.into(),
        };
        product.step_work = product.estimate_step_work();
        Ok(Ok(product))
    }

    fn estimate_step_work(&self) -> usize {
        let Self { task, bank, factors, soft, .. } = self;
        let sample = task.actions.iter().step_by(1 + task.actions.len() / SAMPLED_ACTIONS);
        let work = |action: &Action| {
            let tests = action
                .assignments()
                .iter()
                .map(|own| 2 + task.facts.numbers.readers(own.variable).len());
            EFFECT_WORK * (action.conditional.len() + tests.sum::<usize>())
                + bank.step_work(factors, action)
                + soft.bank.step_work(&soft.factors, action)
        };
        let per_action = sample.clone().map(work).sum::<usize>() / sample.count().max(1);
        STEP_WORK + self.start.len() + AXIOM_WORK * task.axioms.rules.len() + per_action
    }

    /// Whether the goal's trace begins in `state`, and nothing but the goal counts.
    pub fn is_fresh(&self, state: &[Word]) -> bool {
        self.history.is_none() && self.soft.is_empty() && state == self.start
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
        self.factors
            .iter()
            .chain(&self.soft.factors)
            .try_for_each(|factor| check_exact(factor, control))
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

    /// The weights of the preferences that are violated if a plan ends in `state`.
    #[inline]
    pub fn stop_cost(&self, state: &[Word]) -> Cost {
        self.soft.forfeited
            + self.soft.violated(state).map(|id| self.soft.weights[id]).sum::<Cost>()
    }

    /// The part of the [`stop_cost`](Self::stop_cost) that no continuation avoids.
    #[inline]
    pub fn lost_cost(&self, state: &[Word]) -> Cost {
        let lost = FactorId::all(self.soft.factors.len())
            .filter(|&id| self.soft.state(state, id).is_none());
        self.soft.forfeited + lost.map(|id| self.soft.weights[id]).sum::<Cost>()
    }

    /// What a plan from `start` costs, with the preferences that it violates.
    pub fn cost(&self, start: &[Word], plan: &[ActionId]) -> Cost {
        let actions = plan.iter().map(|&action| &self.task.actions[action]);
        if self.soft.is_empty() && actions.clone().all(|action| action.surcharges().is_empty()) {
            return self.soft.forfeited + actions.map(|action| action.cost).sum::<Cost>();
        }
        let (mut state, mut next, mut total) = (start.to_vec(), Vec::new(), 0);
        for &action in plan {
            total += self.step_cost(&state, action);
            self.successor(&state, action, &mut next);
            std::mem::swap(&mut state, &mut next);
        }
        total + self.stop_cost(&state)
    }

    pub fn automaton_states(&self) -> u64 {
        self.factors.iter().map(|factor| factor.state_count() as u64).sum()
    }

    pub fn factor_ids(&self) -> impl Iterator<Item = FactorId> + Clone + use<> {
        FactorId::all(self.factors.len())
    }

    #[inline]
    pub fn factor_state(&self, state: &[Word], factor: FactorId) -> StateId {
        self.bank.load(state, factor)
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
        self.is_accepting(state)
    }

    pub fn pattern(&self, states: &PartialState) -> Pattern {
        let mut pattern = Pattern::default();
        for literal in &states.literals {
            let (fact, value) = (literal.fact().index(), Word::from(literal.is_positive()));
            pattern.require(fact / 64, 1 << (fact % 64), value << (fact % 64));
        }
        for &(factor, state) in &states.automata {
            let Field { word, shift, mask } = self.bank.fields[factor];
            pattern.require(word, mask << shift, (state.index() as Word) << shift);
        }
        for &(factor, state) in &states.excluded {
            let Field { word, shift, mask } = self.bank.fields[factor];
            pattern.exclude(word, mask << shift, (state.index() as Word) << shift);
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
        self.relevant.get_or_init(|| {
            relevant_actions(self.task, self.factors.iter().chain(&self.soft.factors))
        })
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
        if !self.soft.is_empty() {
            self.soft.advance(state, next);
        }
        self.bank.each_moved(&self.factors, state, next, |factor, next| {
            let moved = self.factors[factor].step(self.bank.load(state, factor), next);
            moved.map(|target| self.bank.store(next, factor, target)).is_some()
        })
    }
}

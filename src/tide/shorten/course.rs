//! A plan with its states, on which changes are tried out.
//!
//! After a change, a later step may no longer apply as it is written: it names the place that it
//! starts from, the fuel that is left or the hand that is free. Another action with much the same
//! effects then stands in for it.

use rustc_hash::FxHashMap;

use crate::automaton::Product;
use crate::base::bits::Word;
use crate::pddl::Cost;
use crate::task::{ActionId, Literal};

/// The work of listing the applicable actions, and of comparing one of them with a step.
const LISTING_WORK: usize = 100;
const COMPARISON_WORK: usize = 12;
/// The work of testing whether a step applies.
const TEST_WORK: usize = 2;
/// A stand-in shares at least this much of a step's effects, of which the rarer count for more.
/// An instance of the same schema may share less, as a clock or a gauge changes with every step.
const LEAST_LIKENESS: f32 = 0.3;
const KINSHIP: f32 = 2.5;
/// What a step makes true says more about its purpose than what it makes false.
const ADD_WEIGHT: f32 = 1.25;

/// A cost, and then a number of steps.
pub type Measure = (Cost, usize);

/// How the steps after a change are carried out.
#[derive(Clone, Copy)]
pub struct Rules {
    /// Stand-ins are looked for until this many steps have had none.
    pub searches: usize,
    /// A step that cannot be taken is left out, up to this many.
    pub omissions: usize,
    /// The states must be the old ones again within this many steps.
    pub horizon: usize,
}

#[derive(Default)]
struct Stretch {
    steps: Vec<ActionId>,
    /// The state after each step, end to end, and what each step costs.
    states: Vec<Word>,
    costs: Vec<Cost>,
}

pub struct Course<'a> {
    pub product: &'a Product<'a>,
    start: &'a [Word],
    whole: Stretch,
    /// What the last attempt would put in the place of the steps in `replaced`.
    patch: Stretch,
    replaced: std::ops::Range<usize>,
    /// The steps that it left out, and whether it took a stand-in.
    omitted: Vec<ActionId>,
    pub has_adapted: bool,
    /// How many steps of the plan have each effect.
    frequencies: FxHashMap<Literal, u32>,
    applicable: Vec<ActionId>,
    state: Vec<Word>,
    next: Vec<Word>,
    /// What has not been charged yet.
    pub work: usize,
}

impl<'a> Course<'a> {
    pub fn new(product: &'a Product<'a>, start: &'a [Word], plan: &[ActionId]) -> Self {
        let (whole, patch, replaced, omitted, frequencies, applicable, next) = Default::default();
        let mut this = Self {
            product,
            start,
            whole,
            patch,
            replaced,
            omitted,
            has_adapted: false,
            frequencies,
            applicable,
            state: start.to_vec(),
            next,
            work: 0,
        };
        for &step in plan {
            this.take(step);
            for &effect in &product.task.actions[step].effects {
                *this.frequencies.entry(effect).or_default() += 1;
            }
        }
        this.commit();
        this
    }

    pub fn plan(&self) -> &[ActionId] {
        &self.whole.steps
    }

    /// The state before the step at this position.
    pub fn state(&self, at: usize) -> &[Word] {
        let width = self.start.len();
        at.checked_sub(1).map_or(self.start, |step| &self.whole.states[step * width..][..width])
    }

    /// The actions that apply before the step at this position.
    pub fn options(&mut self, at: usize) -> Vec<ActionId> {
        let mut found = Vec::new();
        self.product.applicable(self.state(at), &mut found);
        self.work += LISTING_WORK + self.start.len() + COMPARISON_WORK * found.len();
        found
    }

    /// The one of `options` that is most like `step`, if any is enough so.
    pub fn stand_in(&self, step: ActionId, options: &[ActionId]) -> Option<ActionId> {
        let actions = &self.product.task.actions;
        let weigh = |&effect: &Literal| {
            let frequency = self.frequencies.get(&effect).map_or(1.0, |&count| count as f32);
            (effect, if effect.is_positive() { ADD_WEIGHT } else { 1.0 } / frequency)
        };
        let weights: Vec<_> = actions[step].effects.iter().map(weigh).collect();
        let least = LEAST_LIKENESS * weights.iter().map(|own| own.1).sum::<f32>();
        let mut best = (least, None);
        for &option in options {
            let shared = weights.iter().filter(|own| actions[option].effects.contains(&own.0));
            let kinship =
                if actions[option].schema == actions[step].schema { KINSHIP } else { 1.0 };
            let likeness = kinship * shared.map(|own| own.1).sum::<f32>();
            let is_cheaper = |other: ActionId| actions[option].cost < actions[other].cost;
            if likeness > best.0 || likeness == best.0 && best.1.is_some_and(is_cheaper) {
                best = (likeness, Some(option));
            }
        }
        best.1
    }

    /// Tries `first` in the place of the steps from `from` on, followed by those steps without the
    /// one at `dropped`. Tells how the new plan compares with the old, if it is a plan.
    pub fn attempt(
        &mut self,
        from: usize,
        first: Option<ActionId>,
        dropped: usize,
        mut rules: Rules,
    ) -> Option<std::cmp::Ordering> {
        let (product, length) = (self.product, self.plan().len());
        self.patch.steps.clear();
        self.patch.states.clear();
        self.patch.costs.clear();
        self.omitted.clear();
        self.has_adapted = false;
        let mut state = std::mem::take(&mut self.state);
        self.state(from).clone_into(&mut state);
        self.state = state;
        first.is_none_or(|action| self.take(action)).then_some(())?;
        let mut to = from;
        while to <= dropped || to < length && self.state != self.state(to) {
            let step = self.plan()[to];
            if to > dropped.saturating_add(rules.horizon) {
                return None;
            } else if to != dropped && !self.take(step) && !self.adapt(step, &mut rules) {
                rules.omissions = rules.omissions.checked_sub(1)?;
                self.omitted.push(step);
            }
            to += 1;
        }
        self.replaced = from..to;
        let (mut before, mut after) = (0, 0);
        if to == length {
            if !product.is_goal(&self.state) {
                // Done last, they need not be undone or made room for.
                let postponed = std::mem::take(&mut self.omitted);
                let mut postponed = [self.plan()[dropped]].into_iter().chain(postponed);
                let is_over = |step| !self.take(step) || product.is_goal(&self.state);
                postponed.any(is_over);
            }
            product.is_goal(&self.state).then_some(())?;
            (before, after) =
                (product.stop_cost(self.state(length)), product.stop_cost(&self.state));
        }
        let measure = |costs: &[Cost], stop: Cost| -> Measure {
            (costs.iter().sum::<Cost>() + stop, costs.len())
        };
        Some(measure(&self.patch.costs, after).cmp(&measure(&self.whole.costs[from..to], before)))
    }

    /// Keeps the last attempt, which must have given a plan.
    pub fn commit(&mut self) {
        let (width, Self { whole, patch, replaced, .. }) = (self.start.len(), self);
        whole.steps.splice(replaced.clone(), patch.steps.drain(..));
        whole.costs.splice(replaced.clone(), patch.costs.drain(..));
        whole.states.splice(replaced.start * width..replaced.end * width, patch.states.drain(..));
    }

    fn take(&mut self, action: ActionId) -> bool {
        let Self { product, patch, state, next, work, .. } = self;
        *work += TEST_WORK;
        if !product.task.actions[action].is_applicable(state) {
            return false;
        }
        *work += product.step_work();
        if !product.successor(state, action, next) {
            return false;
        }
        patch.steps.push(action);
        patch.costs.push(product.step_cost(state, action));
        patch.states.extend_from_slice(next);
        std::mem::swap(state, next);
        true
    }

    fn adapt(&mut self, step: ActionId, rules: &mut Rules) -> bool {
        let mut adds =
            self.product.task.actions[step].effects.iter().filter(|own| own.is_positive());
        if rules.searches == 0 || adds.all(|effect| effect.holds(&self.state)) {
            return false;
        }
        self.product.applicable(&self.state, &mut self.applicable);
        self.work += LISTING_WORK + self.start.len() + COMPARISON_WORK * self.applicable.len();
        let is_taken =
            self.stand_in(step, &self.applicable).is_some_and(|action| self.take(action));
        rules.searches -= usize::from(!is_taken);
        self.has_adapted |= is_taken;
        is_taken
    }
}

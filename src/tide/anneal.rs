//! Simulated annealing on the steps of a plan. It needs no heuristic, so it sees every kind of
//! cost: of actions, of states, and of the preferences that the plan gives up.

use fastrand::Rng;

use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::task::ActionId;

/// A run cools from this share of a typical weight to a tenth of that.
const HEAT: f64 = 0.5;
const COOLING: f64 = 0.1;
/// What a step counts beyond its cost, as a share of that weight, so that idle steps go.
const STEP_SHARE: f64 = 0.01;
/// A change moves, drops or inserts at most this many steps in a row.
const MAX_RUN: usize = 4;
/// The work of listing the applicable actions, beyond that for each of them.
const LISTING_WORK: usize = 100;

/// A plan with the state and the summed cost before each step, and after the last.
#[derive(Clone, Default)]
struct Course {
    plan: Vec<ActionId>,
    states: Vec<Word>,
    costs: Vec<Cost>,
}

pub struct Annealer<'a> {
    product: &'a Product<'a>,
    /// The size of a typical gain or loss.
    unit: f64,
    course: Course,
    /// The part of the course that a change replaces.
    patch: Course,
    applicable: Vec<ActionId>,
    next: Vec<Word>,
    work: usize,
}

/// Steps to try in place of those in `from..to`.
struct Change {
    from: usize,
    to: usize,
    steps: Vec<ActionId>,
}

impl<'a> Annealer<'a> {
    pub fn new(product: &'a Product<'a>) -> Self {
        let costs = product.task.actions.iter().map(|action| action.cost);
        let lower_quartile = |costs: &mut dyn Iterator<Item = Cost>| {
            let mut costs: Vec<_> = costs.filter(|&cost| cost > 0).collect();
            costs.sort_unstable();
            costs.get(costs.len() / 4).copied()
        };
        let typical = [
            lower_quartile(&mut product.soft.weights.iter().copied()),
            lower_quartile(&mut { costs }),
        ];
        let (course, patch, applicable, next) = Default::default();
        Self {
            product,
            unit: typical.into_iter().flatten().min().unwrap_or(1) as f64,
            course,
            patch,
            applicable,
            next,
            work: 0,
        }
    }

    /// The best plan that about `allowance` work comes across. It is no worse than `plan`.
    pub fn run(
        &mut self,
        plan: &[ActionId],
        allowance: u64,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Vec<ActionId>> {
        let (begun, heat) = (control.work(), self.unit * HEAT * (4.0 * rng.f64() - 2.0).exp2());
        let mut energy = self.load(plan);
        let mut best = (energy, plan.to_vec());
        while control.work() - begun < allowance {
            let temperature =
                heat * COOLING.powf((control.work() - begun) as f64 / allowance as f64);
            let change = self.propose(rng);
            let tolerated = self.scalar(energy) - temperature * rng.f64().ln();
            if let Some((after, to)) =
                self.attempt(&change).filter(|own| self.scalar(own.0) <= tolerated)
            {
                self.commit(change.from, to);
                energy = after;
                if energy < best.0 {
                    best = (energy, self.course.plan.clone());
                }
            }
            control.charge(LISTING_WORK + std::mem::take(&mut self.work))?;
        }
        Ok(best.1)
    }

    /// The plan without the steps that it does as well without.
    pub fn trimmed(&mut self, plan: &[ActionId], control: &Control) -> Result<Vec<ActionId>> {
        let mut energy = self.load(plan);
        for from in (0..plan.len()).rev() {
            let change = Change { from, to: from + 1, steps: Vec::new() };
            if let Some((after, to)) = (from < self.course.plan.len())
                .then(|| self.attempt(&change))
                .flatten()
                .filter(|own| own.0 < energy)
            {
                self.commit(from, to);
                energy = after;
            }
            control.charge(std::mem::take(&mut self.work))?;
        }
        Ok(self.course.plan.clone())
    }

    fn scalar(&self, (cost, steps): (Cost, usize)) -> f64 {
        cost as f64 + STEP_SHARE * self.unit * steps as f64
    }

    fn width(&self) -> usize {
        self.product.start.len()
    }

    fn state(&self, at: usize) -> &[Word] {
        &self.course.states[at * self.width()..][..self.width()]
    }

    /// Returns the plan's cost and length.
    fn load(&mut self, plan: &[ActionId]) -> (Cost, usize) {
        self.course =
            Course { plan: Vec::new(), states: self.product.start.clone(), costs: vec![0] };
        let (energy, to) =
            self.attempt(&Change { from: 0, to: 0, steps: plan.to_vec() }).unwrap_or_default();
        self.commit(0, to);
        energy
    }

    fn propose(&mut self, rng: &mut Rng) -> Change {
        let (plan, length) = (&self.course.plan, self.course.plan.len());
        let from = rng.usize(..=length);
        let to = length.min(from + 1 + rng.usize(..MAX_RUN) * rng.usize(..2));
        match rng.usize(..10) {
            0 => Change { from, to, steps: Vec::new() },
            kind @ 1..5 => {
                Change { from, to: if kind < 3 { to } else { from }, steps: self.wander(from, rng) }
            }
            _ => {
                let other = rng.usize(..=length);
                let (low, middle, high) =
                    if other < from { (other, from, to) } else { (from, to, other.max(to)) };
                Change {
                    from: low,
                    to: high,
                    steps: [&plan[middle..high], &plan[low..middle]].concat(),
                }
            }
        }
    }

    /// A few random steps from the state at `from`.
    fn wander(&mut self, from: usize, rng: &mut Rng) -> Vec<ActionId> {
        let (mut state, mut steps) = (self.state(from).to_vec(), Vec::new());
        for _ in 0..=rng.usize(..MAX_RUN) * rng.usize(..2) {
            self.list_applicable(&state);
            let Some(&action) = rng.choice(&self.applicable) else { break };
            if self.product.successor(&state, action, &mut self.next) {
                std::mem::swap(&mut state, &mut self.next);
                steps.push(action);
            }
        }
        steps
    }

    fn list_applicable(&mut self, state: &[Word]) {
        self.product.applicable(state, &mut self.applicable);
        self.work += LISTING_WORK + 4 * self.applicable.len();
    }

    /// `action` or, if it no longer applies, the most similar one that does: a step that counts
    /// something down, or names where it starts, has to follow the steps before it.
    fn adapted(&mut self, action: ActionId, state: &[Word]) -> Option<ActionId> {
        let actions = &self.product.task.actions;
        let wanted = &actions[action];
        if wanted.is_applicable(state) {
            return Some(action);
        }
        self.list_applicable(state);
        let likeness = |&id: &ActionId| {
            let same = actions[id].arguments.iter().zip(&wanted.arguments).map(|(a, b)| a == b);
            (same.clone().take_while(|&own| own).count(), same.filter(|&own| own).count())
        };
        let kin = self.applicable.iter().copied().filter(|&id| actions[id].schema == wanted.schema);
        kin.filter(|id| likeness(id).0 > 0).max_by_key(likeness)
    }

    /// Carries out a change and the steps after it, into `patch`, until the state is that of the
    /// course again. Returns the whole plan's cost and length, and where the patch ends; `None` if
    /// the result is no plan.
    fn attempt(&mut self, change: &Change) -> Option<((Cost, usize), usize)> {
        let (product, length, mut patch) =
            (self.product, self.course.plan.len(), std::mem::take(&mut self.patch));
        let (mut state, mut cost) =
            (self.state(change.from).to_vec(), self.course.costs[change.from]);
        patch.plan.clear();
        patch.states.clear();
        patch.costs.clear();
        let (mut steps, mut to) = (change.steps.iter().copied(), change.to);
        loop {
            let step = match steps.next() {
                Some(step) => step,
                None if to == length || state == self.state(to) => break,
                None => {
                    to += 1;
                    self.course.plan[to - 1]
                }
            };
            self.work += product.step_work() + self.width();
            if let Some(action) = self
                .adapted(step, &state)
                .filter(|&action| product.successor(&state, action, &mut self.next))
            {
                cost += product.step_cost(&state, action);
                std::mem::swap(&mut state, &mut self.next);
                patch.plan.push(action);
                patch.states.extend(&state);
                patch.costs.push(cost);
            }
        }
        let steps = change.from + patch.plan.len() + length - to;
        self.patch = patch;
        self.work += product.soft.factors.len();
        let last = if to == length { &state } else { self.state(length) };
        let cost = cost + self.course.costs[length] - self.course.costs[to];
        product.is_goal(last).then(|| ((cost + product.stop_cost(last), steps), to))
    }

    fn commit(&mut self, from: usize, to: usize) {
        let (width, Self { course, patch, .. }) = (self.width(), &mut *self);
        let (old, new) =
            (course.costs[to], patch.costs.last().copied().unwrap_or(course.costs[from]));
        course.costs[to + 1..].iter_mut().for_each(|cost| *cost = *cost - old + new);
        course.plan.splice(from..to, patch.plan.iter().copied());
        course.costs.splice(from + 1..to + 1, patch.costs.iter().copied());
        course.states.splice((from + 1) * width..(to + 1) * width, patch.states.iter().copied());
    }
}

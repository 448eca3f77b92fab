//! A mission's last answer, and how far the mission has followed it.

use super::outcome::{Outcome, Plan, Status, kept};
use super::policy::Policy;
use crate::base::error::Result;
use crate::check::lasso;
use crate::check::policy::{Judgement, prove};
use crate::check::read::Step;
use crate::check::world::World;
use crate::logic::Goal;
use crate::mission::{Earlier, Surprise};

#[derive(Clone)]
pub struct Guide {
    place: Place,
    /// Whether nothing has happened since but what the answer foresees.
    is_on_course: bool,
}

#[derive(Clone)]
enum Place {
    /// The position of the next step.
    Plan(Box<Plan>, usize),
    Policy {
        policy: Policy,
        node: usize,
        /// The node whose action was the last step. Observations may still change what follows it.
        acted: Option<usize>,
        /// Whether the state is an outcome of that action, and fits one of its edges.
        fits: bool,
    },
}

impl Guide {
    pub fn of(outcome: &Outcome) -> Option<Self> {
        let place = match (&outcome.plan, outcome.policy.clone()) {
            (_, Some(policy)) => {
                Place::Policy { node: policy.controller().start, policy, acted: None, fits: true }
            }
            (plan, None) => Place::Plan(plan.clone()?.into(), 0),
        };
        Some(Self { place, is_on_course: true })
    }

    /// After events that it was not told of.
    pub fn left(mut self) -> Self {
        if let Place::Policy { acted, .. } = &mut self.place {
            *acted = None;
        }
        Self { is_on_course: false, ..self }
    }

    fn holds(&self) -> bool {
        self.is_on_course && !matches!(self.place, Place::Policy { fits: false, .. })
    }

    fn action(&self) -> Option<&str> {
        match &self.place {
            Place::Plan(plan, done) => plan.steps.get(*done).map(String::as_str),
            Place::Policy { policy, node, .. } => {
                policy.controller().nodes[*node].action.as_deref()
            }
        }
    }

    pub fn next_action(&self) -> Option<&str> {
        self.action().filter(|_| self.holds())
    }

    fn is_next(&self, step: &Step) -> bool {
        self.action().is_some_and(|own| own == step.to_string())
    }

    /// If `step` is the plan's next, the position in `Model::schemas` of the action that is meant.
    pub fn schema_of(&self, step: &Step) -> Option<usize> {
        let Place::Plan(plan, done) = &self.place else { return None };
        self.is_next(step).then(|| plan.actions[*done].0)
    }

    /// `world` has taken `step`.
    pub fn step(&mut self, step: &Step, world: &World<'_>) -> Result<()> {
        let is_next = self.is_next(step);
        self.is_on_course = is_next && self.holds();
        match &mut self.place {
            Place::Plan(plan, done) => {
                *done += usize::from(is_next);
                *done = plan.loop_start.filter(|_| *done == plan.steps.len()).unwrap_or(*done);
            }
            Place::Policy { node, acted, .. } => *acted = is_next.then_some(*node),
        }
        self.observe(Surprise::None, world)
    }

    /// `world` has been corrected.
    pub fn observe(&mut self, surprise: Surprise, world: &World<'_>) -> Result<()> {
        match &mut self.place {
            Place::Policy { policy, node, acted: Some(acted), fits } => {
                let next = policy.controller().after(*acted, world)?;
                (*node, *fits) = (next.unwrap_or(*acted), next.is_some());
                self.is_on_course &= surprise != Surprise::Unforeseen;
            }
            _ => self.is_on_course &= surprise == Surprise::None,
        }
        Ok(())
    }

    pub fn earlier(&self) -> Option<Earlier> {
        let Place::Plan(plan, done) = &self.place else { return None };
        Some(Earlier { steps: plan.actions.clone(), done: *done })
    }

    /// The rest of the answer, if it works from the current state.
    pub fn rest(&self, world: &mut World<'_>, goal: &Goal) -> Result<Option<Outcome>> {
        let answer = Outcome { status: Status::Solved, is_reused: true, ..Outcome::default() };
        let plan = match &self.place {
            Place::Policy { policy, node, .. } => {
                let works = self.holds()
                    || matches!(prove(policy.controller(), *node, world, goal)?, Judgement::Valid);
                return Ok(
                    works.then(|| Outcome { policy: Some(policy.resumed_at(*node)), ..answer })
                );
            }
            Place::Plan(plan, done) if plan.loop_start.is_some() => {
                rotated(plan, *done, world, goal)?
            }
            Place::Plan(plan, done) if self.holds() => Some(plan.rest(*done, world)),
            Place::Plan(plan, done) => retried(plan, *done, world, goal)?,
        };
        Ok(plan.map(|plan| Outcome { plan: Some(plan), ..answer }))
    }
}

/// A move that failed is tried again, and one that happened by itself is left out.
fn retried(plan: &Plan, done: usize, world: &mut World<'_>, goal: &Goal) -> Result<Option<Plan>> {
    let (now, starts) = (world.now(), [Some(done), done.checked_sub(1), Some(done + 1)]);
    for start in starts.into_iter().flatten().filter(|&start| start <= plan.steps.len()) {
        let steps = &plan.steps[start..];
        let parsed = Vec::from_iter(steps.iter().filter_map(|step| Step::from_pddl(step)));
        let schemas = plan.actions[start..].iter().map(|action| action.0);
        if world.execute_as(goal, &parsed, schemas)?.is_none() {
            return Plan::new(steps.to_vec(), world, kept(steps.len())).map(Some);
        }
        world.rewind(now);
    }
    Ok(None)
}

/// What is left of the prefix, and the loop; or the loop, beginning with its next step.
fn rotated(plan: &Plan, done: usize, world: &mut World<'_>, goal: &Goal) -> Result<Option<Plan>> {
    let (now, count, first) = (world.now(), plan.steps.len(), plan.loop_start.unwrap_or(0));
    let starts =
        [Some(done), done.checked_sub(1), (done == first).then_some(count - 1), Some(done + 1)];
    for start in starts.into_iter().flatten() {
        let steps = [&plan.steps[start..], &plan.steps[first..start.max(first)]].concat();
        let parsed = Vec::from_iter(steps.iter().filter_map(|step| Step::from_pddl(step)));
        let loop_start = first.saturating_sub(start);
        if lasso::check(world, goal, &parsed, loop_start)?.is_none() {
            return Ok(Some(
                Plan::new(steps, world, kept(parsed.len()))?.looping(loop_start, world),
            ));
        }
        world.rewind(now);
    }
    Ok(None)
}

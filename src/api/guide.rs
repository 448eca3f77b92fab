//! A mission's last answer, and how far the mission has followed it.

use super::outcome::{Outcome, Plan, Status, kept};
use crate::base::error::Result;
use crate::check::read::Step;
use crate::check::world::World;
use crate::logic::Goal;
use crate::mission::Earlier;

#[derive(Clone)]
pub struct Guide {
    plan: Plan,
    /// The position of the next step.
    done: usize,
    /// Whether nothing has happened since but what the answer foresees.
    is_on_course: bool,
}

impl Guide {
    pub fn of(outcome: &Outcome) -> Option<Self> {
        Some(Self { plan: outcome.plan.clone()?, done: 0, is_on_course: true })
    }

    pub fn left(self) -> Self {
        Self { is_on_course: false, ..self }
    }

    pub fn disturb(&mut self) {
        self.is_on_course = false;
    }

    pub fn next_action(&self) -> Option<&str> {
        self.plan.steps.get(self.done).filter(|_| self.is_on_course).map(String::as_str)
    }

    /// If `step` is the plan's next, the position in `Model::schemas` of the action that is meant.
    pub fn schema_of(&self, step: &Step) -> Option<usize> {
        (*self.plan.steps.get(self.done)? == step.to_string())
            .then(|| self.plan.actions[self.done].0)
    }

    pub fn step(&mut self, step: &Step) {
        if self.schema_of(step).is_none() {
            return self.disturb();
        }
        self.done += 1;
        if let (Some(start), true) = (self.plan.loop_start, self.done == self.plan.steps.len()) {
            self.done = start;
        }
    }

    pub fn earlier(&self) -> Option<Earlier> {
        Some(Earlier { steps: self.plan.actions.clone(), done: self.done })
    }

    /// The rest of the answer, if it works from the current state.
    pub fn rest(&self, world: &mut World<'_>, goal: &Goal) -> Result<Option<Outcome>> {
        let answer = |plan| Outcome {
            status: Status::Solved,
            plan: Some(plan),
            is_reused: true,
            ..Outcome::default()
        };
        if self.is_on_course {
            return Ok(Some(answer(self.plan.rest(self.done, world))));
        }
        // A move that failed is tried again, and one that happened by itself is left out.
        let (now, count) = (world.now(), self.plan.steps.len());
        let starts = [Some(self.done), self.done.checked_sub(1), Some(self.done + 1)];
        for start in starts.into_iter().flatten().filter(|&start| start <= count) {
            let steps = &self.plan.steps[start..];
            let parsed = Vec::from_iter(steps.iter().filter_map(|step| Step::from_pddl(step)));
            let schemas = self.plan.actions[start..].iter().map(|action| action.0);
            if world.execute_as(goal, &parsed, schemas)?.is_none() {
                let found = kept(steps.len());
                return Ok(Some(answer(Plan::new(steps.to_vec(), world, found)?)));
            }
            world.rewind(now);
        }
        Ok(None)
    }
}

//! Goals as users hold them.

use std::sync::Arc;

use super::task::Task;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::logic::{self, AtomMap};
use crate::pddl::{Model, Sourced};

/// What a plan for one task has to satisfy, that task's `:constraints` included, and the
/// preferences that it should.
#[derive(Clone)]
pub struct Goal {
    /// The model of the task that it belongs to.
    pub(super) origin: Arc<Model>,
    /// That task, with this goal's preferences and metric.
    pub(crate) task: Task,
    pub(crate) goal: logic::Goal,
}

impl Task {
    /// The problem's own `:goal`.
    pub fn problem_goal(&self) -> Result<Goal> {
        self.goal_of(None)
    }

    /// Another goal, in infix or PDDL syntax. It also replaces the preferences in `:goal`.
    pub fn goal(&self, formula: &str) -> Result<Goal> {
        let (formula, _) =
            logic::parse(&self.model, &Source::new("goal", formula)?, &AtomMap::default())?;
        self.goal_of(Some(formula))
    }

    pub(crate) fn goal_of(&self, replacement: Option<Sourced>) -> Result<Goal> {
        let mut task = self.clone();
        if replacement.is_some() && !self.model.goal_preferences.is_empty() {
            task = Self::of(Model { goal_preferences: Vec::new(), ..Model::clone(&self.model) });
        }
        Ok(Goal {
            origin: self.model.clone(),
            task,
            goal: logic::Goal::new(&self.model, replacement)?,
        })
    }
}

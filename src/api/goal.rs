//! Goals as users hold them.

use std::convert::Infallible;
use std::sync::Arc;

use super::task::Task;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::logic::{self, AtomMap};
use crate::pddl::{Model, Sourced};
use crate::preferences;

/// What a plan for one task has to satisfy, that task's `:constraints` included, and the
/// preferences that it should.
#[derive(Clone)]
pub struct Goal {
    /// The model of the task that it belongs to.
    pub(super) origin: Arc<Model>,
    /// That task, with this goal's preferences and metric.
    pub(crate) task: Task,
    pub(crate) goal: logic::Goal,
    warnings: Vec<Error>,
}

impl Task {
    /// The problem's own `:goal`.
    pub fn problem_goal(&self) -> Result<Goal> {
        self.goal_of(None)
    }

    /// Another goal, in infix or PDDL syntax. It also replaces the preferences in `:goal`.
    pub fn goal(&self, formula: &str) -> Result<Goal> {
        let (formula, warnings) =
            logic::parse(&self.model, &Source::new("goal", formula)?, &AtomMap::default())?;
        Ok(Goal { warnings, ..self.goal_of(Some(formula))? })
    }

    pub(crate) fn goal_of(&self, replacement: Option<Sourced>) -> Result<Goal> {
        let mut task = self.clone();
        if replacement.is_some() && !self.model.goal_preferences.is_empty() {
            let mut model = Model { goal_preferences: Vec::new(), ..Model::clone(&self.model) };
            if !preferences::has_any(&model) {
                preferences::ignore(&mut model);
            }
            task = Self::of(model);
        }
        Ok(Goal {
            origin: self.model.clone(),
            task,
            goal: logic::Goal::new(&self.model, replacement)?,
            warnings: Vec::new(),
        })
    }
}

impl Goal {
    /// What was odd about its formulas, such as a grouping on which tools disagree.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().map(Error::to_string).collect()
    }

    /// With one more preference, which adds `weight` to the metric if it is given up. As `--prefer`.
    pub fn prefer(&self, weight: f64, formula: &str) -> Result<Self> {
        let source = Source::new("preference", &format!("{weight}: {formula}"))?;
        let mut warnings = self.warnings.clone();
        let goal = self.rewritten(|model, _| {
            preferences::prefer(model, &source, &AtomMap::default())
                .map(|more| warnings.extend(more))
        })?;
        Ok(Self { warnings, ..goal })
    }

    /// With each conjunct a preference of weight 1; `:constraints` stay hard. As `--soft-goal`.
    #[must_use]
    pub fn soft(&self) -> Self {
        let Ok(goal) = self.rewritten::<Infallible>(|model, goal| {
            preferences::soften(model, goal);
            Ok(())
        });
        goal
    }

    /// Without any preference. As `--ignore-preferences`.
    #[must_use]
    pub fn without_preferences(&self) -> Self {
        let Ok(goal) = self.rewritten::<Infallible>(|model, _| {
            preferences::ignore(model);
            Ok(())
        });
        goal
    }

    /// Preferences belong to the model, and another model needs a grounding of its own.
    pub(crate) fn rewritten<E>(
        &self,
        change: impl FnOnce(&mut Model, &mut logic::Goal) -> Result<(), E>,
    ) -> Result<Self, E> {
        let (mut model, mut goal) = (Model::clone(&self.task.model), self.goal.clone());
        change(&mut model, &mut goal)?;
        Ok(Self {
            origin: self.origin.clone(),
            task: Task::of(model),
            goal,
            warnings: self.warnings.clone(),
        })
    }
}

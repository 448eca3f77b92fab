//! One run: ground, translate, search, validate.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::drive::{self, Stage, timed};
use super::features;
use super::options::Options;
use super::outcome::{Outcome, Status};
use super::task::Task;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::logic::Goal;
use crate::pddl::Snapshot;
use crate::tide::{Engine, Record};

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub task: &'a Task,
    pub start: &'a Snapshot,
    pub goal: &'a Goal,
    pub options: &'a Options,
    pub control: &'a Control,
}

impl Run<'_> {
    /// Fills in `outcome`. Its figures are right even if this fails.
    pub fn execute(&self, outcome: &mut Outcome) -> Result<()> {
        features::check(&self.task.model, self.options)?;
        let (calls, mut record) = (Arc::default(), Record::default());
        let result = self
            .options
            .engine(&calls)
            .and_then(|engine| self.phases(&engine, &mut record, outcome));
        let stats = &mut outcome.stats;
        (stats.subproblems, stats.backtracks, stats.cache_hits) =
            (record.subproblems, record.backtracks, record.cache_hits);
        (stats.planner_calls, stats.expanded_states) = (calls.load(Relaxed), self.control.states());
        (stats.search_time, stats.improve_time) =
            (stats.search_time.saturating_sub(record.improving), record.improving);
        outcome.failed = record.failed;
        outcome.status = match result {
            Ok(status) => status,
            Err(error) => match error.kind() {
                ErrorKind::Timeout => Status::Timeout,
                ErrorKind::OutOfMemory => Status::OutOfMemory,
                ErrorKind::Cancelled => Status::Cancelled,
                _ => return Err(error),
            },
        };
        Ok(())
    }

    fn phases(
        &self,
        engine: &Engine,
        record: &mut Record,
        outcome: &mut Outcome,
    ) -> Result<Status> {
        let (Self { goal, options, control, .. }, stats) = (*self, &mut outcome.stats);
        let (task, start) =
            timed(&mut stats.ground_time, || self.task.grounded(self.start, goal, control))?;
        control.narrate(|| {
            format!("grounded: {} facts, {} actions", task.facts.len(), task.actions.len())
        });
        let stage = Stage {
            model: &self.task.model,
            snapshot: self.start,
            goal,
            past: None,
            task: &task,
            start: &start,
            engine,
            options,
            control,
        };
        match () {
            () if options.forever => drive::forever::solve(stage, record, outcome),
            () if task.model.is_nondeterministic() => drive::policy::solve(stage, record, outcome),
            () => drive::plan::solve(stage, record, outcome),
        }
    }
}

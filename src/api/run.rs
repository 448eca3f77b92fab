//! One run: ground, translate, search, validate.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::drive::{self, Stage, timed};
use super::features;
use super::options::Options;
use super::outcome::{Outcome, Status};
use super::task::Task;
use crate::base::control::Control;
use crate::base::error::{ErrorKind, Result};
use crate::check::chronicle::Chronicle;
use crate::check::world::World;
use crate::logic::Goal;
use crate::mission::{Earlier, Watch};
use crate::pddl::Snapshot;
use crate::preferences;
use crate::tide::{Engine, Record};

/// What has happened before a run's start.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub chronicle: &'a Chronicle,
    /// Where it leaves one goal, if that is known. For another goal it is read anew.
    pub watch: Option<(&'a Goal, &'a Watch)>,
    /// The plan to repair.
    pub earlier: Option<&'a Earlier>,
}

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub task: &'a Task,
    pub start: &'a Snapshot,
    /// `start` is its last state.
    pub past: Option<Past<'a>>,
    pub goal: &'a Goal,
    pub options: &'a Options,
    pub control: &'a Control,
}

impl<'a> Run<'a> {
    /// The lifted task where the run starts, with the history behind it.
    pub fn world(&self, control: &'a Control) -> Result<World<'a>> {
        drive::world(&self.task.model, self.start, self.past.map(|past| past.chronicle), control)
    }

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

    fn watch(&self) -> Result<Option<Cow<'a, Watch>>> {
        let Some(past) = self.past else { return Ok(None) };
        Ok(Some(match past.watch {
            Some((goal, watch)) if std::ptr::eq(goal, self.goal) => Cow::Borrowed(watch),
            _ => Cow::Owned(Watch::new(
                &self.task.model,
                self.goal,
                self.options.forever,
                past.chronicle,
                self.control,
            )?),
        }))
    }

    fn phases(
        &self,
        engine: &Engine,
        record: &mut Record,
        outcome: &mut Outcome,
    ) -> Result<Status> {
        let (Self { goal, options, control, .. }, stats) = (*self, &mut outcome.stats);
        let watch = timed(&mut stats.automaton_time, || self.watch())?;
        if let Some((watch, past)) = watch.as_ref().zip(self.past) {
            outcome.blame = watch.loss(&self.task.model, goal, past.chronicle);
            if outcome.blame.is_some() {
                return Ok(Status::Unsolvable);
            }
        }
        let (task, start) =
            timed(&mut stats.ground_time, || self.task.grounded(self.start, goal, control))?;
        control.narrate(|| {
            format!("grounded: {} facts, {} actions", task.facts.len(), task.actions.len())
        });
        let stage = Stage {
            model: &self.task.model,
            snapshot: self.start,
            goal,
            past: self.past.map(|past| past.chronicle),
            monitor: watch.as_deref().and_then(Watch::monitor),
            earlier: self.past.and_then(|past| past.earlier),
            task: &task,
            start: &start,
            engine,
            options,
            control,
        };
        match () {
            () if options.forever => drive::forever::solve(stage, record, outcome),
            () if task.model.is_nondeterministic() => drive::policy::solve(stage, record, outcome),
            () if preferences::has_any(&task.model) => {
                drive::preferences::solve(stage, record, outcome)
            }
            () => drive::plan::solve(stage, record, outcome),
        }
    }
}

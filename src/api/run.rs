//! One run: ground, translate, search, validate.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::options::Options;
use super::outcome::{Outcome, Plan, Status};
use super::task::Task;
use crate::automaton::Product;
use crate::base::control::Control;
use crate::base::error::{Error, ErrorKind, Result};
use crate::logic::Goal;
use crate::pddl::GroundAtom;
use crate::plan::read::Step;
use crate::plan::validate::validate;
use crate::task::GroundTask;
use crate::tide::{Engine, Found, Record, Solver, Verdict};

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub task: &'a Task,
    pub start: &'a [GroundAtom],
    pub goal: &'a Goal,
    pub options: &'a Options,
    pub control: &'a Control,
}

fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *total += started.elapsed();
    result
}

impl Run<'_> {
    /// Fills in `outcome`. Its figures are right even if this fails.
    pub fn execute(&self, outcome: &mut Outcome) -> Result<()> {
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
            timed(&mut stats.ground_time, || self.task.grounded(self.start, control))?;
        control.narrate(|| {
            format!("grounded: {} facts, {} actions", task.facts.len(), task.actions.len())
        });
        let product = match timed(&mut stats.automaton_time, || {
            Product::new(&task, goal, &start, control)
        })? {
            Ok(product) => product,
            Err(refutation) => {
                outcome.blame = blame(goal, &refutation.origins);
                return Ok(Status::Unsolvable);
            }
        };
        let states = || product.factors.iter().map(|factor| factor.state_count() as u64).sum();
        control.narrate(|| {
            format!("goal: {} open conjuncts, {} automaton states", product.factors.len(), states())
        });
        let on_plan = &mut |found: &Found| match &options.on_plan {
            Some(watcher) => watcher(&self.validated(&task, found.clone())?),
            None => Ok(()),
        };
        let solver = Solver {
            product: &product,
            engine,
            settings: &options.settings,
            control,
            record,
            on_plan,
        };
        let verdict = timed(&mut stats.search_time, || solver.solve());
        stats.automaton_states = states();
        Ok(match verdict? {
            Verdict::Solved(found) => {
                outcome.plan =
                    Some(timed(&mut stats.validate_time, || self.validated(&task, found))?);
                Status::Solved
            }
            Verdict::Unsolvable => Status::Unsolvable,
            Verdict::Unknown => Status::Unknown,
        })
    }

    /// Checks the very text that will be printed. A plan in hand is not lost to a limit.
    fn validated(&self, task: &GroundTask, found: Found) -> Result<Plan> {
        let steps: Vec<_> = found.plan.iter().map(|&action| task.action_name(action)).collect();
        let parsed: Vec<_> = steps.iter().filter_map(|step| Step::from_pddl(step)).collect();
        let unlimited = Control::default();
        let execution = validate(&task.model, self.start, self.goal, &parsed, &unlimited)?;
        if execution.fault.is_some() || execution.cost != task.cost(&found.plan) {
            return Err(Error::internal(
                "the plan that was found fails validation, and is withheld",
            ));
        }
        Ok(Plan { steps, cost: execution.cost, has_costs: task.model.has_costs, found })
    }
}

fn blame(goal: &Goal, origins: &[usize]) -> Option<Error> {
    let &[origin] = origins else { return None };
    let conjunct = &goal.conjuncts[origin];
    let error = |message| Error::input(message).at(&conjunct.source, conjunct.formula.span);
    Some(if conjunct.is_bare() {
        error("this is false in the first state, and outside any temporal operator it speaks of that state")
            .help("to ask for it in the last state, write `(at end …)` around it")
    } else {
        error("no plan can satisfy this part of the goal")
    })
}

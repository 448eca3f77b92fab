//! A run with preferences: a plan for the hard goal, and then better ones.

use std::sync::Arc;
use std::time::Instant;

use super::plan::validated;
use super::stage::{Stage, timed};
use crate::api::outcome::{Outcome, Status};
use crate::automaton::Monitor;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::preferences::{History, Improvement, Wishes};
use crate::search::Native;
use crate::tide::{Core, Engine, Found, Quality, Record, Settings, Verdict};

pub fn solve(stage: Stage<'_>, record: &mut Record, outcome: &mut Outcome) -> Result<Status> {
    let Some(product) = stage.product(outcome)? else { return Ok(Status::Unsolvable) };
    let (Stage { engine, options, control, .. }, stats) = (stage, &mut outcome.stats);
    let core = Core::new(
        product,
        engine,
        &Settings { quality: Quality::First, ..options.settings.clone() },
    );
    let verdict = timed(&mut stats.search_time, || {
        core.solve(&core.product().start, control, record, &mut |_| Ok(()))
    });
    stats.automaton_states = core.product().automaton_states();
    let first = match verdict? {
        Verdict::Solved(found) => Found { optimal: false, ..found },
        Verdict::Unsolvable => {
            stage.blame(core.why(&core.product().start, control), outcome);
            return Ok(Status::Unsolvable);
        }
        Verdict::Unknown | Verdict::Suspended => return Ok(Status::Unknown),
    };
    let started = Instant::now();
    let improved = improve(stage, first.clone(), record);
    stats.search_time += started.elapsed();
    record.improving = started.elapsed();
    let (found, gap) = match improved {
        Err(error) if error.is_interrupt() && options.settings.quality != Quality::Optimal => {
            (first, None)
        }
        improved => improved?,
    };
    let plan = timed(&mut stats.validate_time, || validated(stage, found))?;
    outcome.plan = Some(match gap {
        Some(gap) => plan.within(stage.task.objective.amount(gap)),
        None => plan,
    });
    Ok(Status::Solved)
}

fn improve(stage: Stage<'_>, first: Found, record: &mut Record) -> Result<(Found, Option<Cost>)> {
    let Stage { model, task, goal, start, options, control, .. } = stage;
    let replay = stage.past.map(|past| {
        move |monitor: &mut Monitor| {
            (0..=past.now()).try_for_each(|state| {
                monitor.read(|own| past.was_true(model, state, own.as_leaf()))
            })
        }
    });
    let wishes =
        &Wishes::new(task, goal, start, replay.as_ref().map(|own| own as History<'_>), control)?;
    control
        .narrate(|| format!("{} preferences are not settled by the task itself", wishes.all.len()));
    // Improving takes thousands of small searches, each far shorter than starting a process.
    let native = Engine::Embedded(Arc::new(Native));
    let engine =
        if matches!(stage.engine, Engine::External { .. }) { &native } else { stage.engine };
    let on_plan = &mut |found: &Found| {
        options.on_plan.iter().try_for_each(|watcher| watcher(&validated(stage, found.clone())?))
    };
    Improvement { wishes, engine, settings: &options.settings, control, record, on_plan }.run(first)
}

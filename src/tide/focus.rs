//! Trying the part of a large task that its goal seems to be about, before the whole.
//!
//! A robot that fetches five items pays nothing for the other forty-five: states and relaxation
//! are those of the part. The part can only give a plan, so no proof rests on the guess.

use super::core::Core;
use super::engine::Engine;
use super::record::{Found, Record, Verdict};
use super::settings::{Quality, Settings};
use crate::automaton::{Product, promising_actions};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::Part;

/// On a smaller task the guess would cost more than it can save.
const LEAST_ACTIONS: usize = 50_000;
/// The part is tried if it has at most this share of the actions.
const MAX_SHARE: f64 = 0.5;
/// The part gets what about a hundred explorations of the whole would take.
const WORK_PER_ACTION: u64 = 1_000;
const LEAST_WORK: u64 = 100_000;

/// A plan from the product's start, if the part has one that is found soon.
pub fn solve_in_focus(
    product: &Product<'_>,
    engine: &Engine,
    settings: &Settings,
    control: &Control,
    record: &mut Record,
) -> Result<Option<Found>> {
    let (task, start) = (product.task, &product.start[..product.task.words()]);
    let is_quick = matches!(
        (engine, settings.quality),
        (Engine::Embedded(_), Quality::First | Quality::Shortened)
    );
    if !is_quick
        || task.actions.len() < control.tuned("focus", LEAST_ACTIONS, 0)
        || product.is_goal(&product.start)
    {
        return Ok(None);
    }
    let kept = promising_actions(task, &product.factors, start);
    if kept.len() as f64 > control.tuned("focus", MAX_SHARE, 0.9) * task.actions.len() as f64 {
        return Ok(None);
    }
    control
        .narrate(|| format!("trying the {} actions that the goal seems to be about", kept.len()));
    let part = Part::of(task, &kept, start, control)?;
    let mut own = record.clone();
    let verdict =
        control.within(LEAST_WORK + WORK_PER_ACTION * task.actions.len() as u64, |control| {
            let Ok(narrow) = product.rebuilt_on(&part.task, control)? else {
                return Ok(Verdict::Unknown);
            };
            let core = Core::new(narrow, engine, settings);
            core.solve(&core.product().start, control, &mut own, &mut |_| Ok(()))
        })?;
    let Some(Verdict::Solved(mut found)) = verdict else {
        control.mark("focus fails");
        control.narrate(|| "going on with the whole task".into());
        return Ok(None);
    };
    control.mark("focus succeeds");
    *record = own;
    found.plan.iter_mut().for_each(|action| *action = part.originals[*action]);
    Ok(Some(Found { optimal: false, ..found }))
}

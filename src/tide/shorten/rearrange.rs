//! Leaving steps out of a plan, and taking others sooner so that more can be left out.

use std::cmp::Ordering;

use super::course::{Course, Rules};
use crate::base::control::Control;
use crate::base::error::Result;

/// A detour is put right within a few steps, so this is quick on plans of any length.
pub const NEARBY: Rules = Rules { searches: 1, omissions: 1, horizon: 6 };
pub const THROUGHOUT: Rules = Rules { searches: 2, omissions: usize::MAX, horizon: usize::MAX };
/// A step is brought forward by at most this many places.
const MAX_ADVANCE: usize = 24;
const ADVANCING: Rules = Rules { searches: 1, omissions: 0, horizon: 12 };
/// The work of comparing a step with an action that might stand in for it.
const MATCH_WORK: usize = 3;

/// Nakhost and Müller's action elimination: drop a step, and every later one that then no longer
/// applies, and keep the result if it is a better plan. True if one was.
pub fn eliminate(
    course: &mut Course<'_>,
    rules: Rules,
    end: u64,
    control: &Control,
) -> Result<bool> {
    let (mut at, mut has_improved) = (0, false);
    while at < course.plan().len() && control.work() < end {
        let is_better = |course: &mut Course<'_>, rules| {
            course.attempt(at, None, at, rules) == Some(Ordering::Less)
        };
        if is_better(course, rules)
            || course.has_adapted && is_better(course, Rules { searches: 0, ..rules })
        {
            control.mark("step eliminated");
            course.commit();
            has_improved = true;
        } else {
            at += 1;
        }
        control.charge(std::mem::take(&mut course.work))?;
    }
    Ok(has_improved)
}

/// Before a step shuts out a later one, as leaving a place does, takes that one first. The way
/// back for it may then be of no use. True if the plan has changed; it is no worse.
pub fn advance(course: &mut Course<'_>, end: u64, control: &Control) -> Result<bool> {
    let (mut at, mut has_changed) = (0, false);
    while at + 2 < course.plan().len() && control.work() < end {
        if advance_to(course, at) {
            control.mark("step advanced");
            course.commit();
            has_changed = true;
        }
        at += 1;
        control.charge(std::mem::take(&mut course.work))?;
    }
    Ok(has_changed)
}

fn advance_to(course: &mut Course<'_>, at: usize) -> bool {
    let (actions, mut options) = (&course.product.task.actions, course.options(at));
    let step = &actions[course.plan()[at]];
    options.retain(|&option| {
        let is_harmless =
            || actions[option].effects.iter().all(|&own| !step.required.contains(&!own));
        !actions[option].is_applicable(course.state(at + 1)) && is_harmless()
    });
    if options.is_empty() {
        return false;
    }
    (at + 2..course.plan().len().min(at + MAX_ADVANCE)).any(|later| {
        course.work += MATCH_WORK * (options.len() + step.effects.len());
        let wanted = course.plan()[later];
        let found = if options.contains(&wanted) {
            Some(wanted)
        } else {
            course.stand_in(wanted, &options)
        };
        found.is_some() && course.attempt(at, found, later, ADVANCING).is_some_and(Ordering::is_le)
    })
}

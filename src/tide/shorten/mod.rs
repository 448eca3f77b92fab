//! Making a plan cheaper while its goal stays true.
//!
//! Everything here works on product states, so a plan that still ends in an accepting state
//! still satisfies the temporal goal.

mod course;
mod neighbourhood;
mod rearrange;
#[cfg(test)]
mod tests;

use course::Course;
use neighbourhood::cheapest_nearby;
use rearrange::{NEARBY, THROUGHOUT, advance, eliminate};

use crate::base::error::Result;
use crate::search::Subproblem;
use crate::task::ActionId;

/// Improves `plan` in place with about `allowance` units of work, the cheapest methods first.
/// It is valid at every moment, so an interruption loses little.
pub fn shorten(whole: &Subproblem<'_>, plan: &mut Vec<ActionId>, allowance: u64) -> Result<()> {
    let control = whole.control;
    let end = control.work().saturating_add(allowance);
    let left = || end.saturating_sub(control.work());
    // Without any neighbours, this cuts the loops.
    improve_nearby(whole, plan, 0)?;
    while left() > 0 {
        rearrange(whole, plan, control.work() + left())?;
        if !improve_nearby(whole, plan, left())? {
            break;
        }
    }
    Ok(())
}

fn rearrange(whole: &Subproblem<'_>, plan: &mut Vec<ActionId>, end: u64) -> Result<()> {
    let Subproblem { product, start, control, .. } = *whole;
    let mut course = Course::new(product, start, plan);
    let halfway = || control.work().midpoint(end);
    let mut pass = || {
        eliminate(&mut course, NEARBY, end, control)?;
        let has_moved = advance(&mut course, halfway(), control)?;
        let has_improved = has_moved && eliminate(&mut course, NEARBY, end, control)?;
        Ok(eliminate(&mut course, THROUGHOUT, end, control)? || has_improved)
    };
    let mut result = Ok(true);
    while matches!(result, Ok(true)) {
        result = pass();
    }
    // Mere reordering would only make the plan's segments harder to read.
    if (product.cost(start, course.plan()), course.plan().len())
        < (product.cost(start, plan), plan.len())
    {
        course.plan().clone_into(plan);
    }
    result.map(|_| ())
}

fn improve_nearby(
    whole: &Subproblem<'_>,
    plan: &mut Vec<ActionId>,
    allowance: u64,
) -> Result<bool> {
    let Subproblem { product, start, control, .. } = *whole;
    let measure = |plan: &[ActionId]| (product.cost(start, plan), plan.len());
    let better = cheapest_nearby(product, start, plan, allowance, control)?
        .filter(|found| measure(found) < measure(plan));
    Ok(better.map(|found| *plan = found).is_some())
}

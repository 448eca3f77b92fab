//! Making a plan cheaper while its goal stays true.
//!
//! Everything here works on product states, so a plan that still ends in an accepting state
//! still satisfies the temporal goal.

mod neighbourhood;

use neighbourhood::cheapest_nearby;

use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::search::Subproblem;
use crate::task::ActionId;

/// Improves `plan` in place with about `allowance` units of work. It is valid at every moment,
/// so an interruption loses nothing.
pub fn shorten(whole: &Subproblem<'_>, plan: &mut Vec<ActionId>, allowance: u64) -> Result<()> {
    let Subproblem { product, start, control, .. } = *whole;
    let end = control.work().saturating_add(allowance);
    let left = || end.saturating_sub(control.work());
    // Without any neighbours, this cuts the loops.
    improve_nearby(product, start, plan, 0, control)?;
    eliminate_actions(product, start, plan, control.work() + left() / 2, control)?;
    while improve_nearby(product, start, plan, left() * 2 / 3, control)? && left() > 0 {
        eliminate_actions(product, start, plan, control.work() + left() / 2, control)?;
    }
    Ok(())
}

fn improve_nearby(
    product: &Product<'_>,
    start: &[Word],
    plan: &mut Vec<ActionId>,
    allowance: u64,
    control: &Control,
) -> Result<bool> {
    let measure = |plan: &[ActionId]| (product.cost(start, plan), plan.len());
    let better = cheapest_nearby(product, start, plan, allowance, control)?
        .filter(|found| measure(found) < measure(plan));
    Ok(better.map(|found| *plan = found).is_some())
}

/// Nakhost and Müller's action elimination: drop a step, and every later one that then no longer
/// applies, and keep the result if it is still a plan.
fn eliminate_actions(
    product: &Product<'_>,
    start: &[Word],
    plan: &mut Vec<ActionId>,
    end: u64,
    control: &Control,
) -> Result<()> {
    let (mut before, mut state, mut next) = (start.to_vec(), Vec::<Word>::new(), Vec::new());
    let (mut at, mut kept) = (0, Vec::new());
    // Otherwise fewer steps may cost more.
    let is_plain = product.soft.is_empty()
        && plan.iter().all(|&action| product.task.actions[action].surcharges().is_empty());
    while at < plan.len() && control.work() < end {
        state.clone_from(&before);
        kept.clear();
        for &action in &plan[at + 1..] {
            if product.task.actions[action].is_applicable(&state)
                && product.successor(&state, action, &mut next)
            {
                std::mem::swap(&mut state, &mut next);
                kept.push(action);
            }
        }
        control.charge(2 * (plan.len() - at) + kept.len() * product.step_work())?;
        if product.is_goal(&state)
            && (is_plain || product.cost(&before, &kept) <= product.cost(&before, &plan[at..]))
        {
            plan.truncate(at);
            plan.extend(&kept);
        } else {
            product.successor(&before, plan[at], &mut next);
            std::mem::swap(&mut before, &mut next);
            at += 1;
        }
    }
    Ok(())
}

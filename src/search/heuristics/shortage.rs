//! Proving that a resource does not last: "needs 12, has 10".
//!
//! A variable that actions only ever move one way is a budget. With what each action takes from it
//! as the action's cost, LM-cut bounds from below what any plan takes.

use num_integer::Integer;
use num_traits::Signed;

use super::heuristic::Heuristic;
use super::lm_cut::LmCut;
use crate::automaton::{Factor, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::{Arithmetic, Cost, number, write};
use crate::search::relaxed::relaxation::Relaxation;
use crate::task::numeric::VariableId;
use crate::task::numeric::value::{Value, compute, widened};
use crate::task::{ActionId, Expr, Literal};

/// Finer fractions of a resource than this are not added up.
const MAX_SCALE: i64 = 1 << 20;
/// Sums of amounts below this fit a [`Cost`].
const MAX_AMOUNT: i64 = 1 << 40;

/// Why no plan from `start` has enough of some resource, if that can be shown.
pub fn shortage(
    product: &Product<'_>,
    relaxation: &Relaxation,
    start: &[Word],
    control: &Control,
) -> Result<Option<String>> {
    let (task, numbers) = (product.task, &product.task.facts.numbers);
    if !task.is_numeric() || product.is_goal(start) {
        return Ok(None);
    }
    let at_end = product
        .bounds()
        .given(numbers, product.factors.iter().flat_map(last_literals))
        .unwrap_or_default();
    for variable in VariableId::all(numbers.variable_count()) {
        control.charge(task.actions.len())?;
        let Some((takes, falls)) = consumption(product, variable) else { continue };
        let last = product.bounds().within(variable, &at_end);
        let ends = numbers.registers(start).get(variable).ok().zip(if falls {
            last.low
        } else {
            last.high
        });
        let Some(Ok(left)) = ends.map(|(now, end)| {
            if falls {
                compute(Arithmetic::Subtract, now, end)
            } else {
                compute(Arithmetic::Subtract, end, now)
            }
        }) else {
            continue;
        };
        let scale = takes.iter().try_fold(1, |scale: i64, own| {
            Some(*own.denom())
                .filter(|&own| own < MAX_SCALE)
                .map(|own| scale.lcm(&own))
                .filter(|&own| own < MAX_SCALE)
        });
        let Some(scale) = scale else { continue };
        let cost = |action: ActionId| {
            compute(Arithmetic::Multiply, takes[action], scale.into())
                .map_or(0, |own| own.to_integer().min(MAX_AMOUNT)) as Cost
        };
        let least = LmCut::with_costs(product, relaxation, relaxation.acceptance.clone(), cost)
            .evaluate(start, control)?;
        let Some(needed) =
            least.map(|least| Value::new(least as i64, scale)).filter(|&needed| needed > left)
        else {
            continue;
        };
        control.mark("shortage");
        let name = write::fluent(&task.model, &numbers.fluent(variable), &[]);
        let [needed, left] = [needed, left].map(|own| number::show(&widened(own)));
        return Ok(Some(format!(
            "every plan needs at least {needed} of `{name}`, and there is room for at most {left}"
        )));
    }
    Ok(None)
}

/// What each action surely takes of a variable that only falls (true) or only rises (false).
fn consumption(product: &Product<'_>, variable: VariableId) -> Option<(Vec<Value>, bool)> {
    let (mut takes, mut falls) = (vec![Value::default(); product.task.actions.len()], None);
    for (action, taken) in product.task.actions.iter().zip(&mut takes) {
        for own in action.assignments().iter().filter(|own| own.variable == variable) {
            let change = own.change().ok()?.constant().filter(|_| own.is_additive())?;
            if *change.numer() != 0
                && *falls.get_or_insert(change.is_negative()) != change.is_negative()
            {
                return None;
            }
            if own.condition == Expr::True {
                *taken = compute(Arithmetic::Add, *taken, change.abs()).ok()?;
            }
        }
    }
    Some((takes, falls?))
}

/// The literals that every step into an accepting state requires, and so the last state has.
fn last_literals(factor: &Factor) -> Vec<Literal> {
    let states = factor.explicit().unwrap_or_default();
    let edges =
        states.iter().flat_map(|state| &state.edges).filter(|edge| states[edge.target].accepting);
    let stays = states.iter().filter(|state| state.accepting).map(|state| &state.stay);
    let guards = edges.map(|edge| &edge.guard).chain(stays).filter(|guard| **guard != Expr::False);
    let common = guards.map(|guard| Vec::from_iter(guard.required())).reduce(|mut common, more| {
        common.retain(|literal| more.contains(literal));
        common
    });
    common.unwrap_or_default()
}

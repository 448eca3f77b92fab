//! Numbers in the relaxation, after Scala, Haslum, Thiébaux and Ramírez's subgoaling.
//!
//! An action achieves a test if it can move it in the right direction, so reachability stays a
//! sound relaxation. How often it has to be repeated is an estimate, made anew in each state.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::graph::{Graph, NodeId, OperatorId};
use crate::base::bits::Word;
use crate::pddl::{Arithmetic, Comparator};
use crate::task::numeric::value::{Value, approximate, compute};
use crate::task::numeric::{Amount, Assignment, Numbers, Test, VariableId};
use crate::task::{Action, ActionId, Expr, GroundTask, Literal};

/// More repetitions than this are not told apart.
const MAX_REPEATS: f64 = 1e6;
/// What an action counts that does not help in this state, but might after other steps.
const UNHELPFUL: u32 = 1_000;
/// Keeps the rounding of a quotient that is whole from adding a repetition.
const SLACK: f64 = 1e-9;
/// What evaluating an amount counts, and weighing an achiever.
const AMOUNT_WORK: usize = 10;
const ACHIEVER_WORK: usize = 6;

/// Whether the literal can come to hold by its difference falling, and by it rising.
fn directions(test: &Test, literal: Literal) -> [bool; 2] {
    let holds = |order| test.comparator.accepts(order) == literal.is_positive();
    [Ordering::Less, Ordering::Greater].map(|side| {
        !holds(side.reverse()) && (holds(side) || holds(Ordering::Equal))
            || holds(side) && !holds(Ordering::Equal)
    })
}

fn factor(test: &Test, variable: VariableId) -> Option<Value> {
    let terms = &test.difference.linear()?.terms;
    terms.binary_search_by_key(&variable, |term| term.0).ok().map(|at| terms[at].1)
}

fn touching<'a>(action: &'a Action, test: &'a Test) -> impl Iterator<Item = &'a Assignment> {
    action
        .assignments()
        .iter()
        .filter(|own| test.difference.variables().any(|read| read == own.variable))
}

/// What the action adds to the difference of a linear test, if all its conditions hold.
fn change(action: &Action, test: &Test) -> Option<Amount> {
    touching(action, test).try_fold(Amount::from(Value::default()), |sum, own| {
        let part =
            own.change().ok()?.combine(Arithmetic::Multiply, factor(test, own.variable)?.into());
        sum.combine(Arithmetic::Add, part.ok()?).ok()
    })
}

/// That change, if it is the same in every state.
fn constant_change(action: &Action, test: &Test) -> Option<Value> {
    let is_plain =
        touching(action, test).all(|own| own.is_additive() && own.condition == Expr::True);
    is_plain.then(|| change(action, test))??.constant()
}

/// A condition that holds before every step in which `action` makes the literal of a test true.
pub fn helps(numbers: &Numbers, action: &Action, literal: Literal) -> Expr {
    let Some(test) = numbers.test(literal.fact()) else { return Expr::False };
    let [falling, rising] = directions(test, literal);
    let is_wanted = |sign: i64| sign < 0 && falling || sign > 0 && rising;
    if let Some(change) = constant_change(action, test) {
        return is_wanted(*change.numer()).into();
    }
    let is_alone = touching(action, test).count() == 1;
    let option = |own: &Assignment| {
        let moves = match (factor(test, own.variable), &test.difference, own.amount.constant()) {
            (Some(factor), ..) if own.is_additive() => {
                let sign = factor.numer().signum()
                    * if own.operation == Some(Arithmetic::Add) { 1 } else { -1 };
                let signs = [(Comparator::Less, -sign), (Comparator::Greater, sign)];
                Expr::or(signs.into_iter().filter(|own| is_wanted(own.1)).map(|(comparator, _)| {
                    numbers
                        .find(Test { difference: own.amount.clone(), comparator })
                        .unwrap_or(Expr::True)
                }))
            }
            // A constant that is assigned to the only variable decides the test.
            (Some(factor), Amount::Linear(sum), Some(value))
                if is_alone && own.operation.is_none() && sum.terms.len() == 1 =>
            {
                let after = compute(Arithmetic::Multiply, factor, value)
                    .and_then(|own| compute(Arithmetic::Add, own, sum.constant));
                let holds = after.map(|after| {
                    test.comparator.accepts(after.numer().cmp(&0)) == literal.is_positive()
                });
                holds.unwrap_or(true).into()
            }
            _ => Expr::True,
        };
        Expr::and([own.condition.clone(), moves])
    };
    Expr::or(touching(action, test).map(option))
}

/// An operator that achieves a test.
struct Achiever {
    operator: OperatorId,
    action: ActionId,
    /// What it adds to the difference, as a number in [`Repetitions::changes`].
    change: Option<usize>,
    /// Whether taking it again gets further, as an assignment does not.
    is_repeatable: bool,
}

/// The achievers of each literal of a test that has a node.
#[derive(Default)]
pub struct Repetitions {
    gaps: Vec<(Literal, Vec<Achiever>)>,
    /// Many achievers share one, so each is evaluated once.
    changes: Vec<Amount>,
}

impl Repetitions {
    pub fn new(task: &GroundTask, graph: &Graph, literals: &[Literal]) -> Self {
        let (mut changes, mut numbers) = (Vec::new(), FxHashMap::default());
        let of_node = |(node, &literal): (NodeId, &Literal)| {
            let test = task.facts.numbers.test(literal.fact())?;
            let achiever = |&operator: &OperatorId| {
                let action = graph.roles[operator].action()?;
                let number = |amount| {
                    *numbers.entry(amount).or_insert_with_key(|amount: &Amount| {
                        changes.push(amount.clone());
                        changes.len() - 1
                    })
                };
                let is_repeatable =
                    touching(&task.actions[action], test).all(|own| own.operation.is_some());
                Some(Achiever {
                    operator,
                    action,
                    change: change(&task.actions[action], test).map(number),
                    is_repeatable,
                })
            };
            Some((literal, graph.achievers.get(node.index()).iter().filter_map(achiever).collect()))
        };
        let gaps = NodeId::all(literals.len()).zip(literals).filter_map(of_node).collect();
        Self { gaps, changes }
    }

    /// Tells how often each operator has to be repeated from `state`. Returns the work done.
    pub fn count(
        &self,
        task: &GroundTask,
        state: &[Word],
        mut tell: impl FnMut(OperatorId, u32),
    ) -> usize {
        let numbers = &task.facts.numbers;
        let current =
            |variable| numbers.registers(state).get(variable).map_or(f64::NAN, approximate);
        let changes: Vec<_> = self.changes.iter().map(|own| own.estimate(&current)).collect();
        let mut work = self.gaps.len() + AMOUNT_WORK * changes.len();
        for (literal, achievers) in self.gaps.iter().filter(|(literal, _)| !literal.holds(state)) {
            let Some(test) = numbers.test(literal.fact()) else { continue };
            let now = test.difference.estimate(&current);
            work += AMOUNT_WORK + ACHIEVER_WORK * achievers.len();
            for &Achiever { operator, action, change, is_repeatable } in achievers {
                let simulated = || {
                    test.difference
                        .estimate(&|own| value_after(&task.actions[action], own, &current))
                        - now
                };
                let change = change.map_or_else(simulated, |number| changes[number]);
                let gap = now.abs().min(MAX_REPEATS) as u32;
                tell(
                    operator,
                    match repeats(test, *literal, now, change) {
                        Some(count) if count == 1 || is_repeatable => count,
                        // As if a rate that is still zero were a half.
                        _ if change == 0.0 && is_repeatable => 1 + 2 * gap,
                        _ => UNHELPFUL + gap,
                    },
                );
            }
        }
        work
    }
}

/// The value that an action gives a variable, if all its conditions hold.
fn value_after(action: &Action, variable: VariableId, current: &impl Fn(VariableId) -> f64) -> f64 {
    let own = action.assignments().iter().filter(|own| own.variable == variable);
    own.fold(current(variable), |old, own| {
        let amount = own.amount.estimate(current);
        own.operation.map_or(amount, |operation| operation.estimate(old, amount))
    })
}

/// How many steps of `change` take the difference from `now` to where the literal holds.
fn repeats(test: &Test, literal: Literal, now: f64, change: f64) -> Option<u32> {
    if now.is_nan() {
        return Some(1);
    }
    let holds = |order| test.comparator.accepts(order) == literal.is_positive();
    let steps = -now / change;
    let count = match () {
        () if change == 0.0 || change.is_nan() || steps < 0.0 => return None,
        () if holds(Ordering::Equal) => (steps - SLACK).ceil(),
        () if holds(change.total_cmp(&0.0)) => (steps + SLACK).floor() + 1.0,
        () => return None,
    };
    Some(count.clamp(1.0, MAX_REPEATS) as u32)
}

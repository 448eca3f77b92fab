//! Adding preferences to a model, and taking them out. Planner and validator then read them alike.

use std::sync::Arc;

use num_traits::Signed;

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::logic::{self, AtomMap, Goal, Reading};
use crate::pddl::{Arithmetic, Formula, Metric, Model, Node, Number, Preference, Quantity, number};

fn all(model: &Model) -> impl Iterator<Item = &Preference> {
    let of_actions = model.schemas.iter().flat_map(|schema| &schema.preferences);
    model.goal_preferences.iter().chain(&model.constraint_preferences).chain(of_actions)
}

pub fn has_any(model: &Model) -> bool {
    all(model).next().is_some()
}

/// The preferences of goal and constraints, each closed by a quantifier.
pub fn formulas(model: &Model) -> Vec<Formula> {
    let closed = |own: &Preference| {
        Formula::new(Node::Forall(own.variables.clone(), own.formula.clone()), own.formula.span)
    };
    model.goal_preferences.iter().chain(&model.constraint_preferences).map(closed).collect()
}

/// Drops every preference. A metric that then has nothing left to measure gives way to the steps.
pub fn ignore(model: &mut Model) {
    model.goal_preferences.clear();
    model.constraint_preferences.clear();
    model.schemas.iter_mut().for_each(|schema| schema.preferences.clear());
    let changes = |leaf: &Quantity| matches!(leaf, Quantity::Fluent(_) | Quantity::TotalTime);
    model
        .metric
        .take_if(|metric| counts_violations(metric) && !metric.quantity.leaves().any(changes));
}

/// Adds the preference that `source` gives as `WEIGHT: FORMULA`. Returns warnings about it.
pub fn prefer(model: &mut Model, source: &Arc<Source>, map: &AtomMap) -> Result<Vec<Error>> {
    let (weight, formula) = source.text.split_once(':').unwrap_or((&source.text, ""));
    let place = Span::new(0, weight.len());
    let number = number::parse(weight.trim()).map_err(|error| error.at(source, place))?;
    let Some(number) = number.filter(|number| !number.is_negative() && !formula.trim().is_empty())
    else {
        let error = Error::input("expected a weight that is not negative, a colon and a formula");
        return Err(error.at(source, place).help("such as `3: F at_lab`"));
    };
    // Blanks in the place of the weight keep the columns of messages right.
    let text = " ".repeat(weight.chars().count() + 1) + formula;
    let (parsed, warnings) = logic::parse(model, &Source::new(&source.name, &text)?, map)?;
    let wish = weighted(model, "prefer", parsed.formula, parsed.source, number);
    model.goal_preferences.push(wish);
    Ok(warnings.into_iter().collect())
}

/// Makes each conjunct of the goal, but not of the constraints, a preference of weight 1.
///
/// Action costs leave the metric, or doing nothing would often be the best plan.
pub fn soften(model: &mut Model, goal: &mut Goal) {
    let constraints =
        model.constraints.iter().map(|own| own.formula.conjuncts().len()).sum::<usize>();
    model.metric.take_if(|metric| !counts_violations(metric));
    for conjunct in goal.conjuncts.drain(..goal.conjuncts.len().saturating_sub(constraints)) {
        let wish = weighted(
            model,
            "goal",
            conjunct.formula,
            conjunct.source,
            Number::from_integer(1.into()),
        );
        match conjunct.reading {
            Reading::First => model.constraint_preferences.push(wish),
            Reading::Last => model.goal_preferences.push(wish),
        }
    }
}

fn counts_violations(metric: &Metric) -> bool {
    metric.quantity.leaves().any(|leaf| matches!(leaf, Quantity::Violations(_)))
}

/// A preference with a new name, which is added to the metric.
fn weighted(
    model: &mut Model,
    stem: &str,
    formula: Formula,
    source: Arc<Source>,
    weight: Number,
) -> Preference {
    let first = 1 + all(model).filter(|own| own.name.starts_with(stem)).count();
    let mut names = (first..).map(|number| format!("{stem}-{number}"));
    let name: Arc<str> =
        names.find(|name| all(model).all(|own| *own.name != **name)).unwrap_or_default().into();
    let metric =
        model.metric.get_or_insert(Metric { maximizes: false, quantity: Quantity::whole(0) });
    let weight = Quantity::Constant(if metric.maximizes { -weight } else { weight });
    let term =
        Quantity::Operation(Arithmetic::Multiply, vec![weight, Quantity::Violations(name.clone())]);
    match &mut metric.quantity {
        Quantity::Operation(Arithmetic::Add, terms) => terms.push(term),
        other => *other = Quantity::Operation(Arithmetic::Add, vec![other.clone(), term]),
    }
    Preference { name, variables: Vec::new(), formula, source }
}

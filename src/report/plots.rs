//! The goal's numbers over the steps of a plan.

use super::text::escaped;
use super::timeline::Stretches;
use crate::check::chronicle::{GroundFluent, ground};
use crate::check::world::World;
use crate::pddl::{Fluent, Proposition, Quantity, number, write};

const MAX_PLOTS: usize = 24;
const MAX_BOUNDS: usize = 6;
/// A longer plan is drawn by the least and the greatest value in each of this many columns.
const MAX_COLUMNS: usize = 1_000;
/// A label takes this share of a plot's height, in percent.
const LABEL: f64 = 15.0;

/// A fluent that actions change, and the constants that the goal compares it with.
struct Subject {
    fluent: GroundFluent,
    bounds: Vec<f64>,
}

pub fn section(world: &World<'_>, propositions: &[Proposition], stretches: Stretches) -> String {
    let subjects = subjects(world, propositions);
    if subjects.is_empty() {
        return String::new();
    }
    let mut html = String::from(
        "<section id=\"numbers\"><h2>The goal's numbers, step by step</h2>\n<p class=\"hint\">A \
         dashed line is a constant that the goal compares the number with.",
    );
    if subjects.len() > MAX_PLOTS {
        html += &format!(" These are the first {MAX_PLOTS}.");
    }
    html += &format!("</p>\n{}", stretches.open());
    html.extend(subjects.iter().take(MAX_PLOTS).map(|subject| plot(world, subject)));
    html + "</div></section>\n"
}

/// At most one more than are drawn.
fn subjects(world: &World<'_>, propositions: &[Proposition]) -> Vec<Subject> {
    let mut found = Vec::<Subject>::new();
    for proposition in propositions {
        let Proposition::Compare(comparison) = proposition else { continue };
        for (side, other) in
            [(&comparison.left, &comparison.right), (&comparison.right, &comparison.left)]
        {
            let changes = |own: &&Fluent| world.model.functions[own.function].fluent;
            let is_bound =
                matches!(side, Quantity::Fluent(_)) && !other.fluents().any(|own| changes(&own));
            let bound = is_bound.then(|| world.values().evaluate(other, &[])).flatten();
            for fluent in side.fluents().filter(changes).map(|own| ground(own, &[])) {
                if found.len() <= MAX_PLOTS && found.iter().all(|known| known.fluent != fluent) {
                    found.push(Subject { fluent: fluent.clone(), bounds: Vec::new() });
                }
                if let Some(Subject { bounds, .. }) =
                    found.iter_mut().find(|own| own.fluent == fluent)
                {
                    let new = bound.as_ref().map(number::to_float);
                    let new = new.filter(|own| bounds.len() < MAX_BOUNDS && !bounds.contains(own));
                    bounds.extend(new);
                }
            }
        }
    }
    found
}

fn plot(world: &World<'_>, Subject { fluent, bounds }: &Subject) -> String {
    let value = |state| world.chronicle.value_at(state, fluent).map(number::to_float);
    let values = Vec::from_iter((0..=world.now()).map(value));
    let (least, most) = range(values.iter().flatten().chain(bounds)).unwrap_or_default();
    // Halving first keeps the difference of two huge values finite.
    let y = |value: f64| match most / 2.0 - least / 2.0 {
        0.0 => 50.0,
        span => 92.0 - 84.0 * ((value / 2.0 - least / 2.0) / span),
    };
    let (stride, mut path, mut is_joined) =
        (values.len().div_ceil(MAX_COLUMNS), String::new(), false);
    for (column, states) in values.chunks(stride).enumerate() {
        let Some((low, high)) = range(states.iter().flatten()) else {
            is_joined = false;
            continue;
        };
        if !std::mem::replace(&mut is_joined, true) {
            path += &format!("M{} {:.1}", column * stride, y(low));
        }
        path += &format!("V{:.1}V{:.1}h{}", y(low), y(high), states.len());
    }
    let (mut lines, mut labels, mut taken) = (String::new(), String::new(), Vec::<f64>::new());
    for &bound in bounds {
        lines += &format!("<path class=\"bound\" d=\"M0 {:.1}h{}\"/>", y(bound), values.len());
    }
    for &value in bounds.iter().chain(&[most, least]) {
        if taken.iter().all(|other| (other - y(value)).abs() >= LABEL) {
            taken.push(y(value));
            labels += &format!("<small style=\"top:{:.1}%\">{}</small>", y(value), short(value));
        }
    }
    let name =
        escaped(&write::call(world.model, &world.model.functions.names()[fluent.0], &fluent.1));
    format!(
        "<div class=\"row plot\"><code title=\"{name}\">{name}</code><div>{labels}<svg viewBox=\"0 0 {} 100\" \
         preserveAspectRatio=\"none\">{lines}<path d=\"{path}\"/></svg></div></div>\n",
        values.len()
    )
}

fn range<'a>(values: impl Iterator<Item = &'a f64>) -> Option<(f64, f64)> {
    values.map(|&value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

/// At most about seven characters.
fn short(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        0.01..1e4 => ((value * 1e3).round() / 1e3).to_string(),
        1e4..1e7 => format!("{value:.0}"),
        _ => format!("{value:.2e}"),
    }
}

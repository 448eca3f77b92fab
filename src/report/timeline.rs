//! The goal's atoms over the steps of a plan.

use super::gallery::Gallery;
use super::text::{counted, escaped};
use crate::logic::evaluate::{Timeline, Trace};

const MAX_ROWS: usize = 300;
/// Atoms times states. Past this, the remaining atoms are not looked at.
const MAX_CELLS: usize = 200_000_000;
/// With more changes than this, the bars of a row run into each other.
const MAX_CHANGES: usize = 400;
const MAX_TICKS: usize = 16;

pub struct Row<'a> {
    pub name: &'a str,
    pub values: Timeline,
}

/// The parts of a trace, by the numbers of its states.
#[derive(Clone, Copy)]
pub struct Stretches {
    /// Where the history ends and the plan begins.
    pub first: usize,
    /// The state in which the loop begins.
    pub loop_start: Option<usize>,
    pub last: usize,
}

impl Stretches {
    /// Opens a list of rows with the axis of steps, and with a band for the history and the loop.
    pub fn open(self) -> String {
        let states = self.last + 1;
        let percent = |count: usize| 100.0 * count as f64 / states as f64;
        let strides = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
        let stride =
            strides.into_iter().find(|stride| states <= stride * MAX_TICKS).unwrap_or(states);
        let mut html = format!(
            "<div class=\"scroll steps\" style=\"--grid:{:.4}%\"><div class=\"row axis\"><span></span><div>",
            percent(stride)
        );
        for tick in (0..states).step_by(stride) {
            let (left, width) = (percent(tick), percent(1));
            html += &format!("<b style=\"left:{left:.3}%;width:{width:.3}%\">{tick}</b>");
        }
        html += "</div></div>\n";
        let history = (self.first > 0).then_some(("history", 0, self.first));
        let repeated = self.loop_start.map(|start| ("loop", start + 1, self.last));
        for (name, from, to) in history.into_iter().chain(repeated) {
            let (left, width) = (percent(from), percent(to + 1 - from));
            html += &format!(
                "<div class=\"row band {name}\"><span>the {name}</span><div>\
                 <i style=\"left:{left:.3}%;width:{width:.3}%\"></i></div></div>\n"
            );
        }
        html
    }
}

/// The atoms that change, in the order in which the goal names them, then the others.
pub fn rows<'a>(gallery: &'a Gallery, trace: &impl Trace) -> Vec<Row<'a>> {
    let (mut changing, mut constant) = (Vec::new(), Vec::new());
    for (atom, name) in gallery.atoms.iter().zip(&gallery.names).take(MAX_CELLS / trace.states()) {
        let values = trace.timeline(atom.as_leaf());
        let group = if values.contains(&!values[0]) { &mut changing } else { &mut constant };
        if group.len() < MAX_ROWS {
            group.push(Row { name, values });
        }
    }
    changing.into_iter().chain(constant).take(MAX_ROWS).collect()
}

/// A bar for each stretch of states in which an atom holds, so the width is that of the page
/// however long the plan is.
pub fn section(rows: &[Row<'_>], atoms: usize, stretches: Stretches) -> String {
    let Some(states) = rows.first().map(|row| row.values.len()) else { return String::new() };
    let percent = |states_before: f64| 100.0 * states_before / states as f64;
    let mut html = String::from(
        "<section id=\"timeline\"><h2>The goal's atoms, step by step</h2>\n<p class=\"hint\">A bar \
         marks the states in which the atom holds. Step 0 is the initial state.",
    );
    if rows.len() < atoms {
        html += &format!(" Of {}, {} are shown.", counted(atoms, "atom"), rows.len());
    }
    let is_busy = |values: &Timeline| values.chunk_by(|a, b| a == b).nth(MAX_CHANGES).is_some();
    if rows.iter().any(|row| is_busy(&row.values)) {
        html += " A pale row changes too often to tell its bars apart.";
    }
    html += &format!("</p>\n{}", stretches.open());
    for Row { name, values } in rows {
        let (name, mut first) = (escaped(name), 0);
        let class = if is_busy(values) { "row busy" } else { "row" };
        html += &format!("<div class=\"{class}\"><code title=\"{name}\">{name}</code><div>");
        for stretch in values.chunk_by(|a, b| a == b) {
            let last = first + stretch.len() - 1;
            if stretch[0] {
                let (left, width) = (percent(first as f64), percent(stretch.len() as f64));
                let when = if first == last {
                    format!("step {first}")
                } else {
                    format!("steps {first}–{last}")
                };
                html += &format!(
                    "<i style=\"left:{left:.3}%;width:{width:.3}%\" title=\"{when}\"></i>"
                );
            }
            first = last + 1;
        }
        html += "</div></div>\n";
    }
    html + "</div></section>\n"
}

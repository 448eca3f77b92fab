//! What a drawing of one automaton shows: which states and edges, their labels and their marks.

use rustc_hash::FxHashMap;

use super::gallery::{Exhibit, Gallery};
use super::text::{counted, wrapped};
use crate::automaton::Size;
use crate::pddl::write::clipped;

const DRAWABLE: Size = Size { states: 300, edges: 600 };
/// With more edges for each state than this, a large drawing is a thicket.
const MAX_DENSITY: usize = 4;
const ALWAYS_DRAWN: usize = 100;
const LABEL_WIDTH: usize = 24;
const MAX_LINE: usize = 60;
const MAX_LINES: usize = 8;
const MAX_TOOLTIP: usize = 2_000;

pub struct Node {
    pub number: usize,
    pub accepting: bool,
    pub is_visited: bool,
}

pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub lines: Vec<String>,
    pub tooltip: String,
    /// When the run takes it, in words.
    pub taken: Option<String>,
}

/// The rejecting sink is left out, so a letter that no arrow takes violates the goal.
#[derive(Default)]
pub struct Picture {
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
    /// Its size, and what is missing from it.
    pub caption: String,
}

impl Picture {
    /// `run` has the state after each state of a trace; it is empty if there is no trace.
    pub fn new(gallery: &Gallery, exhibit: &Exhibit, run: &[usize]) -> Self {
        let Some(automaton) = &exhibit.automaton else {
            return Self { caption: "too large to build".into(), ..Self::default() };
        };
        let mut uses = FxHashMap::<(usize, usize), Vec<usize>>::default();
        for (step, (&from, &to)) in [0].iter().chain(run).zip(run).enumerate() {
            uses.entry((from, to)).or_default().push(step);
        }
        let size = automaton.size();
        let mut caption =
            format!("{}, {}", counted(size.states, "state"), counted(size.edges, "edge"));
        let is_full =
            size.fits(DRAWABLE) && size.edges <= ALWAYS_DRAWN.max(MAX_DENSITY * size.states);
        if size.states == 0 {
            caption = "no trace satisfies it".into();
        } else if !is_full && (run.is_empty() || uses.len() > DRAWABLE.edges) {
            return Self { caption: caption + ": too large to draw", ..Self::default() };
        } else if !is_full {
            caption += "; only the plan's path is drawn";
        }
        let mut picture = Self { caption, ..Self::default() };
        let (mut order, mut positions) = (vec![0], FxHashMap::from_iter([(0, 0)]));
        while let Some(&number) = order.get(picture.nodes.len()) {
            let (from, state) = (picture.nodes.len(), &automaton.states[number]);
            let is_visited = !run.is_empty() && (number == 0 || run.contains(&number));
            picture.nodes.push(Node { number, accepting: state.accepting, is_visited });
            for (guard, target) in state.edges.iter().filter(|edge| automaton.is_live(edge.1)) {
                let taken = uses.get(&(number, *target)).map(|steps| when(steps));
                if is_full || taken.is_some() {
                    let to = *positions.entry(*target).or_insert_with(|| {
                        order.push(*target);
                        order.len() - 1
                    });
                    let chunks = gallery.guard(guard);
                    let tooltip = clipped(&chunks.join(" "), MAX_TOOLTIP);
                    picture.arrows.push(Arrow { from, to, lines: label(&chunks), tooltip, taken });
                }
            }
        }
        picture
    }
}

fn label(chunks: &[String]) -> Vec<String> {
    let mut lines = wrapped(chunks, LABEL_WIDTH);
    if lines.len() > MAX_LINES {
        lines.truncate(MAX_LINES - 1);
        lines.push("…".into());
    }
    lines.iter().map(|line| clipped(line, MAX_LINE)).collect()
}

/// Step zero is the reading of the initial state.
fn when(steps: &[usize]) -> String {
    match *steps {
        [0] => "start".into(),
        [step] => format!("step {step}"),
        [first, second] => format!("steps {first}, {second}"),
        [first, .., last] if last - first + 1 == steps.len() => format!("steps {first}–{last}"),
        [first, ..] => format!("{} times from step {first}", steps.len()),
        [] => String::new(),
    }
}

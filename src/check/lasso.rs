//! Judging a prefix and a loop that repeats for ever, by direct evaluation.

use super::fault::Fault;
use super::piece::Piece;
use super::read::Step;
use super::world::{Transition, World};
use crate::base::error::{Error, Result};
use crate::base::limits::READINGS;
use crate::logic::Goal;
use crate::logic::evaluate::{Timeline, Trace, satisfies};
use crate::pddl::{
    Formula, FunctionId, GroundAtom, Leaf, Model, Node, Operator, Snapshot, number, write,
};

/// A message lists at most this many of the things that do not come back.
const MAX_DIFFERENCES: usize = 4;

/// Why a prefix and loop are not a plan.
#[derive(Clone)]
pub enum Flaw {
    /// A step cannot be taken.
    Step(Fault),
    /// The loop has no step.
    Empty,
    /// The loop does not end in the state where it began. This is how it differs, in words.
    Open(Vec<String>),
    /// The trace does not satisfy this piece of the goal.
    Unmet { piece: Piece },
}

impl Flaw {
    /// The flaw in words. `subject` names the step that cannot be taken, if there is one.
    pub fn describe(&self, model: &Model, goal: &Goal, subject: &str) -> String {
        let piece = match self {
            Self::Step(fault) => return fault.describe(model, goal, subject),
            Self::Empty => return "there is no loop: it needs a line `; loop` and a step".into(),
            Self::Open(differences) => {
                let list = differences.join(", ");
                return format!("the loop does not end in the state where it began: {list}");
            }
            Self::Unmet { piece } => piece,
        };
        let (file, line, column) = piece.location();
        let part = format!("{} ({file}:{line}:{column})", piece.text(model));
        if waits(&piece.conjunct.formula) {
            format!("the loop starves {part}: what it waits for never comes")
        } else {
            format!("{part} does not hold when the loop is repeated for ever")
        }
    }

    /// The ground precondition that is false, or the part of the goal that is not satisfied.
    pub fn condition(&self, model: &Model, goal: &Goal) -> Option<String> {
        match self {
            Self::Step(fault) => fault.condition(model, goal),
            Self::Empty | Self::Open(_) => None,
            Self::Unmet { piece } => Some(piece.text(model)),
        }
    }
}

/// Whether it asks for something to happen, and says nothing of when.
fn waits(formula: &Formula) -> bool {
    formula.walk().any(|(part, positive)| {
        matches!(part.node(), Node::Temporal(Operator::Eventually | Operator::SometimeAfter, _))
            && positive
    })
}

/// The trace of a world whose last `period` steps repeat.
struct Repeated<'a> {
    world: &'a World<'a>,
    period: usize,
}

impl Trace for Repeated<'_> {
    fn states(&self) -> usize {
        self.world.states()
    }

    fn timeline(&self, leaf: Leaf<'_>) -> Timeline {
        self.world.timeline(leaf)
    }

    fn period(&self) -> Option<usize> {
        Some(self.period)
    }
}

/// Executes `steps` from the current state, and judges the whole trace with the steps from
/// `loop_start` on repeated for ever. Where actions share a name, one valid reading is enough.
pub fn check(
    world: &mut World<'_>,
    goal: &Goal,
    steps: &[Step],
    loop_start: usize,
) -> Result<Option<Flaw>> {
    goal.check_endless()?;
    let (first, mut forks) = (world.now(), Vec::<(usize, Transition)>::new());
    let (mut best, mut anchor) = (None::<(usize, Flaw)>, None);
    for _ in 0..READINGS {
        let flaw = loop {
            if world.now() - first == loop_start {
                anchor = Some(world.changeable());
            }
            let Some(step) = steps.get(world.now() - first) else {
                let period = steps.len().saturating_sub(loop_start);
                match anchor.as_ref().map(|own| judge(world, goal, own, period)).transpose()? {
                    Some(None) => return Ok(None),
                    flaw => break flaw.flatten().unwrap_or(Flaw::Empty),
                }
            };
            let mut readings = match world.readings(step)? {
                Ok(readings) => Vec::from_iter(readings.into_iter().flatten()),
                Err(fault) => break Flaw::Step(fault),
            };
            readings.dedup_by(|one, other| one.change == other.change);
            forks.extend(readings.drain(1..).map(|own| (world.now(), own)));
            world.take(&readings[0])?;
        };
        // The reading that gets furthest is the one to report.
        let kept = best.take().filter(|own| own.0 >= world.now()).unwrap_or((world.now(), flaw));
        let Some((state, transition)) = forks.pop() else { return Ok(Some(kept.1)) };
        best = Some(kept);
        world.rewind(state);
        world.take(&transition)?;
    }
    Err(Error::unsupported(format!(
        "actions share names, and this plan has more than the limit of {READINGS} readings"
    )))
}

/// The last `period` steps of `world` are the loop, and `anchor` is what was
/// [changeable](World::changeable) before them.
pub fn judge(
    world: &World<'_>,
    goal: &Goal,
    anchor: &Snapshot,
    period: usize,
) -> Result<Option<Flaw>> {
    if period == 0 {
        return Ok(Some(Flaw::Empty));
    }
    let differences = differences(world.model, goal, anchor, &world.changeable());
    if !differences.is_empty() {
        return Ok(Some(Flaw::Open(differences)));
    }
    let trace = &Repeated { world, period };
    for conjunct in &goal.conjuncts {
        if satisfies(trace, conjunct, world.control)? {
            continue;
        }
        let mut piece = Piece::whole(conjunct);
        for inner in piece.opened().into_iter().flatten() {
            if !satisfies(trace, &inner.conjunct, world.control)? {
                piece = inner;
                break;
            }
        }
        return Ok(Some(Flaw::Unmet { piece }));
    }
    Ok(None)
}

/// A tally, such as the total cost, is no part of the state and need not come back.
fn differences(model: &Model, goal: &Goal, before: &Snapshot, after: &Snapshot) -> Vec<String> {
    let mut found = Vec::new();
    for (one, other, value) in [(after, before, true), (before, after, false)] {
        let is_new = |atom: &&GroundAtom| other.atoms.binary_search(atom).is_err();
        let words = |atom| format!("{} has become {value}", write::ground_atom(model, atom));
        found.extend(one.atoms.iter().filter(is_new).take(MAX_DIFFERENCES).map(words));
    }
    let tallies = model.tallies(goal.formulas().flat_map(Formula::fluents));
    for function in FunctionId::all(tallies.len()).filter(|&own| !tallies[own]) {
        for (arguments, value) in after.values.of_function(function) {
            let old = before.values.get(function, arguments);
            if old != Some(value) {
                let name = write::call(model, &model.functions.names()[function], arguments);
                let old = old.map_or("undefined".into(), number::show);
                found.push(format!("{name} has gone from {old} to {}", number::show(value)));
            }
        }
    }
    found.truncate(MAX_DIFFERENCES);
    found
}

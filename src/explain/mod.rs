//! Why a task is unsolvable: a minimal set of conjuncts that cannot hold together.
//!
//! The set starts as what the proof rests on, and loses a conjunct only when the rest is proved
//! unsolvable. So it is right at every moment, and running out of time only leaves it
//! larger.

mod cause;
mod contradiction;
mod shrink;

use std::time::{Duration, Instant};

pub use cause::Cause;
use shrink::{Member, Shrinker, Verdict};

use crate::api::{Options, Outcome, Run, Status};
use crate::base::control::{Control, Supervision};
use crate::check::piece::Piece;
use crate::logic::{Conjunct, Goal};
use crate::tide::Quality;

/// Without a time limit it takes at most this long, or [`PATIENCE`] times as long as the proof.
const DEFAULT_ALLOWANCE: Duration = Duration::from_secs(60);
const PATIENCE: u32 = 20;
const CONTRADICTION_TIME: Duration = Duration::from_secs(2);
const LEAST_SLICE: Duration = Duration::from_millis(100);

pub struct Culprit {
    /// Its position among the conjuncts of the goal and the constraints.
    pub index: usize,
    pub whole: Piece,
    /// The pieces of it that suffice for the conflict; none if all of it is needed.
    pub pieces: Vec<Piece>,
    /// Whether a plan was found for the other culprits.
    pub is_necessary: bool,
}

pub struct Explanation {
    pub culprits: Vec<Culprit>,
    /// `None` if the automata were too large, or the time too short, to tell.
    pub cause: Option<Cause>,
    pub searches: usize,
}

impl Explanation {
    pub fn is_minimal(&self) -> bool {
        self.culprits.iter().all(|culprit| culprit.is_necessary)
    }
}

/// Explains a run whose `outcome` is [`Status::Unsolvable`], within what is left of its limits.
pub fn explain(run: &Run<'_>, outcome: &Outcome) -> Explanation {
    let proof = outcome.stats.automaton_time + outcome.stats.search_time;
    let allowance = run.control.time_left().unwrap_or(DEFAULT_ALLOWANCE.max(proof * PATIENCE));
    let started = Instant::now();
    // The last tenth is kept for finding the cause.
    let left = |share: f64| allowance.mul_f64(share).saturating_sub(started.elapsed());
    let mut options = Options::new().quality(Quality::First);
    (options.forever, options.strong) = (run.options.forever, run.options.strong);
    let mut searches = 0;
    let mut shrinker = Shrinker {
        first_slice: LEAST_SLICE.max(2 * proof),
        time_left: &|| {
            if run.options.supervision.cancel.is_cancelled() { Duration::ZERO } else { left(0.9) }
        },
        judge: &mut |members: &[&Member<Part>], slice| {
            searches += 1;
            judge(&Run { options: &options, control: &limited(run, slice), ..*run }, members)
        },
    };
    let all = &run.goal.conjuncts;
    let contradiction = || contradiction::find(run, left(0.2).min(CONTRADICTION_TIME));
    if run.options.forever && (shrinker.judge)(&[], shrinker.first_slice) == Verdict::Unsolvable {
        return Explanation { culprits: Vec::new(), cause: Some(Cause::Domain), searches };
    }
    let proved = Some(outcome.suspects.clone()).filter(|suspects| !suspects.is_empty());
    // A contradiction on finite traces need be none on those that never end.
    let suspects = (!run.options.forever).then(contradiction).flatten().or(proved);
    let whole = |index| Member::open(Part { index, piece: Piece::whole(&all[index]) });
    let mut members: Vec<_> =
        suspects.unwrap_or_else(|| (0..all.len()).collect()).into_iter().map(whole).collect();
    shrinker.shrink(&mut members);
    let mut culprits: Vec<_> = members.iter().map(Culprit::of).collect();
    if members.iter().all(|member| member.is_necessary) {
        for culprit in &mut culprits {
            narrow(culprit, &mut members, &mut shrinker);
        }
    }
    let control = limited(run, left(1.0).min(DEFAULT_ALLOWANCE / 6));
    let cause = cause::find(run, &conjuncts(&Vec::from_iter(&members)), &control);
    Explanation { culprits, cause: cause.ok().flatten(), searches }
}

/// A piece of the conjunct with this index.
#[derive(Clone)]
struct Part {
    index: usize,
    piece: Piece,
}

impl Culprit {
    fn of(member: &Member<Part>) -> Self {
        let Member { item: Part { index, piece }, is_necessary } = member.clone();
        Self { index, whole: piece, pieces: Vec::new(), is_necessary }
    }
}

/// Looks into a conjunct. The others stay necessary, as making this one weaker loses no plan.
fn narrow(culprit: &mut Culprit, members: &mut Vec<Member<Part>>, shrinker: &mut Shrinker<Part>) {
    let (index, has_time) = (culprit.index, !(shrinker.time_left)().is_zero());
    let Some(pieces) = has_time.then(|| culprit.whole.opened()).flatten() else { return };
    let count = pieces.len();
    members.retain(|member| member.item.index != index);
    members.extend(pieces.into_iter().map(|piece| Member::open(Part { index, piece })));
    shrinker.shrink(members);
    let kept = members.iter().filter(|member| member.item.index == index);
    if kept.clone().count() < count {
        culprit.pieces = kept.map(|member| member.item.piece.clone()).collect();
    }
}

fn conjuncts(members: &[&Member<Part>]) -> Vec<Conjunct> {
    members.iter().map(|member| member.item.piece.conjunct.clone()).collect()
}

fn judge(run: &Run<'_>, members: &[&Member<Part>]) -> Verdict {
    let (goal, mut outcome) = (Goal { conjuncts: conjuncts(members) }, Outcome::default());
    match (Run { goal: &goal, ..*run }.execute(&mut outcome), outcome.status) {
        (Ok(()), Status::Solved) => Verdict::Solvable,
        (Ok(()), Status::Unsolvable) => Verdict::Unsolvable,
        (Ok(()), Status::Timeout) => Verdict::NeedsTime,
        _ => Verdict::Hopeless,
    }
}

/// A silent control with the run's memory limit and cancellation, and a clock of its own.
fn limited(run: &Run<'_>, time: Duration) -> Control {
    let Supervision { memory_limit, cancel, .. } = run.options.supervision.clone();
    let time_limit = Some(time);
    Control::start(Supervision { time_limit, memory_limit, cancel, ..Supervision::default() })
}

//! The three ways to answer a question, each of which goes on a turn at a time: traces, the search
//! of the product, and the prover.

use super::attempt::{Context, Job, Outcome};
use super::engine::Engine;
use super::jobs::{Meter, Turn, take_turn};
use super::record::{Found, Record, Verdict};
use super::traces::TraceLoop;
use crate::base::bits::Word;
use crate::base::control::{Control, Phase};
use crate::base::error::Result;
use crate::search::{Inquiry, Prover, shortage};

/// The prover gets this part of the work of searches that have stalled. Its units take longer than
/// theirs, so this keeps it within a tenth of a solvable task's time.
const PROVER_SHARE: u64 = 16;

/// What every turn needs.
#[derive(Clone, Copy)]
pub struct Arena<'a> {
    pub context: Context<'a>,
    pub engine: &'a Engine,
    pub control: &'a Control,
}

pub struct Traces<'a> {
    /// `None` once it has nothing left to try.
    pub traces: Option<TraceLoop<'a>>,
    pub round: u32,
}

impl Traces<'_> {
    pub fn is_active(&self) -> bool {
        self.traces.is_some()
    }

    pub fn turn(&mut self, arena: Arena<'_>, jobs: usize, record: &mut Record) -> Result<Verdict> {
        let Arena { context, engine, control } = arena;
        let Some(traces) = &mut self.traces else { return Ok(Verdict::Unknown) };
        control.enter(Phase::Traces);
        self.round = self.round.saturating_add(1);
        // Twice what one search gets: for the one that is resumed, and for other traces.
        let allowance = context.relaxation.patience(self.round);
        let meter = Meter::new(allowance, engine.unseen_work(context.relaxation));
        match take_turn(traces, context, jobs, meter, record, control)? {
            Turn::Solved(found) => return Ok(Verdict::Solved(found)),
            Turn::Paused => {
                control.mark("traces paused");
                traces.resume_suspended();
            }
            Turn::Exhausted if traces.resume_suspended() => control.mark("trace resumed"),
            Turn::Exhausted => self.traces = None,
        }
        Ok(Verdict::Suspended)
    }
}

pub struct Whole {
    /// `None` once the planner has given up.
    pub job: Option<Job>,
    pub round: u32,
}

impl Whole {
    pub fn is_active(&self) -> bool {
        self.job.is_some()
    }

    /// Counts the search as a subproblem, before its first turn.
    pub fn announce(&self, record: &mut Record) {
        record.subproblems += u64::from(self.is_active() && self.round == 0);
    }

    pub fn turn(&mut self, arena: Arena<'_>, is_solitary: bool) -> Result<Verdict> {
        let Arena { context, engine, control } = arena;
        let Some(job) = &mut self.job else { return Ok(Verdict::Unknown) };
        control.enter(Phase::Product);
        control.narrate(|| "searching the product of domain and automaton".into());
        job.attempt = self.round.max(if is_solitary { engine.solitary_attempt() } else { 0 });
        self.round = self.round.saturating_add(1);
        let outcome = job.run(context, control)?;
        control.narrate(|| format!("  {}", outcome.describe()));
        Ok(match outcome {
            Outcome::Reached { subplan, .. } => {
                Verdict::Solved(Found::whole(subplan, context.planner.name()))
            }
            Outcome::Unsolvable => Verdict::Unsolvable,
            Outcome::Suspended => {
                control.mark("product search suspended");
                Verdict::Suspended
            }
            Outcome::Unknown => {
                self.job = None;
                Verdict::Unknown
            }
        })
    }
}

pub struct Proving {
    /// `None` once it has nothing left to try.
    inquiry: Option<Inquiry>,
    /// The work that it may still do. A turn that overruns is paid off by later ones.
    credit: i64,
    /// The start, until its resources have been counted.
    uncounted: Option<Vec<Word>>,
}

impl Proving {
    pub fn new(start: Option<&[Word]>) -> Self {
        Self { inquiry: start.map(Inquiry::new), credit: 0, uncounted: start.map(<[_]>::to_vec) }
    }

    pub fn is_active(&self) -> bool {
        self.inquiry.is_some()
    }

    /// Takes its share of the `stalled` work of a search.
    pub fn turn(&mut self, arena: Arena<'_>, stalled: u64) -> Result<Verdict> {
        let Arena { context: Context { product, relaxation, prover, .. }, control, .. } = arena;
        let Some(inquiry) = &mut self.inquiry else { return Ok(Verdict::Unknown) };
        if let Some(start) = self.uncounted.take()
            && let Some(reason) = shortage(product, relaxation, &start, control)?
        {
            control.narrate(|| reason);
            return Ok(Verdict::Unsolvable);
        }
        let earned = control.tuned("prover's share", stalled / PROVER_SHARE, stalled + (1 << 16));
        self.credit = self.credit.saturating_add_unsigned(earned);
        if self.credit < Prover::least_turn(product) as i64 {
            return Ok(Verdict::Suspended);
        }
        let began = control.work();
        if inquiry.advance(prover, product, self.credit as u64, control)? {
            control.narrate(|| "an abstraction of the product has no plan".into());
            return Ok(Verdict::Unsolvable);
        }
        self.credit -= (control.work() - began) as i64;
        self.inquiry.take_if(|inquiry| inquiry.is_exhausted());
        Ok(Verdict::Suspended)
    }
}

//! One question to the core: traces and the product search take turns, with doubling allowances.

use super::attempt::{Context, Job, Outcome};
use super::engine::Engine;
use super::jobs::{Meter, Turn, take_turn};
use super::record::{Found, Method, Record, Verdict};
use super::settings::{Quality, Settings, Strategy};
use super::traces::TraceLoop;
use crate::base::bits::Word;
use crate::base::control::{Control, Phase};
use crate::base::error::Result;

/// A search that can be suspended and taken up again.
pub struct Reach<'a> {
    context: Context<'a>,
    engine: &'a Engine,
    settings: &'a Settings,
    control: &'a Control,
    /// Each is `None` once it has nothing left to try.
    traces: Option<TraceLoop<'a>>,
    whole: Option<Job>,
    round: u32,
    /// The answer, if it needs no search.
    settled: Option<Verdict>,
}

impl<'a> Reach<'a> {
    pub(super) fn new(
        context: Context<'a>,
        engine: &'a Engine,
        settings: &'a Settings,
        start: &[Word],
        control: &'a Control,
    ) -> Result<Self> {
        let strategy = if settings.quality == Quality::Optimal {
            Strategy::Product
        } else {
            settings.strategy
        };
        let mut reach = Self {
            context,
            engine,
            settings,
            control,
            traces: None,
            whole: None,
            round: 0,
            settled: None,
        };
        if context.product.is_goal(start) {
            reach.settled = Some(Verdict::Solved(Found::empty(settings)));
        } else if let Some(mut traces) = TraceLoop::start(context, start, settings, control)? {
            reach.whole = (strategy != Strategy::Traces).then(|| Job::whole(start));
            if strategy != Strategy::Product {
                traces.begin();
                reach.traces = Some(traces);
            }
        } else {
            control.narrate(|| "the goal is out of reach even when deletes are ignored".into());
            reach.settled = Some(Verdict::Unsolvable);
        }
        Ok(reach)
    }

    /// Goes on for at least one round, and starts no other once it has done `allowance` work.
    /// A plan has been replayed on the product, but not yet validated.
    pub fn resume(&mut self, allowance: u64, record: &mut Record) -> Result<Verdict> {
        let end = self.control.work().saturating_add(allowance);
        loop {
            match self.settled.take().map_or_else(|| self.take_turns(record), Ok)? {
                Verdict::Suspended if self.control.work() < end => {}
                Verdict::Unsolvable => {
                    return self
                        .context
                        .product
                        .check_exact(self.control)
                        .map(|()| Verdict::Unsolvable);
                }
                Verdict::Unknown => return self.control.check().map(|()| Verdict::Unknown),
                verdict => return Ok(verdict),
            }
        }
    }

    fn take_turns(&mut self, record: &mut Record) -> Result<Verdict> {
        if let Some(found) = self.follow_traces(record)? {
            return Ok(Verdict::Solved(found));
        }
        let verdict = self.search_product(record)?;
        self.round = self.round.saturating_add(1);
        Ok(match verdict {
            Verdict::Unknown if self.traces.is_some() => Verdict::Suspended,
            verdict => verdict,
        })
    }

    fn follow_traces(&mut self, record: &mut Record) -> Result<Option<Found>> {
        let Self { context, settings, control, .. } = *self;
        let Some(traces) = &mut self.traces else { return Ok(None) };
        control.enter(Phase::Traces);
        // Twice what one search gets: for the one that is resumed, and for other traces.
        let allowance = context.relaxation.patience(self.round + 1);
        let meter = Meter::new(allowance, self.engine.unseen_work(context.relaxation));
        match take_turn(traces, context, settings.jobs, meter, record, control)? {
            Turn::Solved(found) => return Ok(Some(found)),
            Turn::Paused => _ = traces.resume_suspended(),
            Turn::Exhausted if traces.resume_suspended() => {}
            Turn::Exhausted => self.traces = None,
        }
        Ok(None)
    }

    fn search_product(&mut self, record: &mut Record) -> Result<Verdict> {
        let Self { context, control, .. } = *self;
        let Some(whole) = &mut self.whole else { return Ok(Verdict::Unknown) };
        control.enter(Phase::Product);
        control.narrate(|| "searching the product of domain and automaton".into());
        record.subproblems += u64::from(self.round == 0);
        whole.attempt =
            self.round.max(if self.traces.is_none() { self.engine.solitary_attempt() } else { 0 });
        let outcome = whole.run(context, control)?;
        control.narrate(|| format!("  {}", outcome.describe()));
        Ok(match outcome {
            Outcome::Reached { subplan, .. } => {
                Verdict::Solved(Found::whole(subplan, context.planner.name()))
            }
            Outcome::Unsolvable => Verdict::Unsolvable,
            Outcome::Suspended => Verdict::Suspended,
            Outcome::Unknown => {
                self.whole = None;
                Verdict::Unknown
            }
        })
    }
}

impl Found {
    /// The plan for a state that is a goal already.
    pub(super) fn empty(settings: &Settings) -> Self {
        let method =
            if settings.strategy == Strategy::Product { Method::Product } else { Method::Traces };
        Self { plan: Vec::new(), method, segments: Vec::new(), optimal: true }
    }
}

//! One question to the core. Traces, the prover and the product search take turns, with doubling
//! allowances. With several jobs they run side by side once the traces have stalled.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::attempt::{Context, Job};
use super::engine::Engine;
use super::race::race;
use super::record::{Found, Method, Record, Verdict};
use super::settings::{Quality, Settings, Strategy};
use super::traces::TraceLoop;
use super::turns::{Arena, Proving, Traces, Whole};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;

/// On a thread of its own, the prover's turn is its share of the patience of this attempt.
const SPARE_ATTEMPT: u32 = 2;
/// Before a question is given up, it gets its share of the patience of this attempt.
const LAST_ATTEMPT: u32 = 7;
const POLL: Duration = Duration::from_millis(1);

/// A search that can be suspended and taken up again.
pub struct Reach<'a> {
    arena: Arena<'a>,
    jobs: usize,
    traces: Traces<'a>,
    whole: Whole,
    proving: Proving,
    /// The answer, if it needs no search.
    settled: Option<Verdict>,
}

/// Returns from the function unless the verdict leaves the question open.
macro_rules! unless_answered {
    ($turn:expr) => {
        if let verdict @ (Verdict::Solved(_) | Verdict::Unsolvable) = $turn? {
            return Ok(verdict);
        }
    };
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
            arena: Arena { context, engine, control },
            jobs: settings.jobs,
            traces: Traces { traces: None, round: 0 },
            whole: Whole { job: None, round: 0 },
            proving: Proving::new(None),
            settled: None,
        };
        if context.product.is_goal(start) {
            reach.settled = Some(Verdict::Solved(Found::empty(settings)));
        } else if let Some(mut traces) = TraceLoop::start(context, start, settings, control)? {
            if strategy != Strategy::Traces {
                reach.whole.job = Some(Job::whole(start));
                reach.proving = Proving::new(Some(start));
            }
            if strategy != Strategy::Product {
                traces.begin();
                reach.traces.traces = Some(traces);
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
        let Arena { context, control, .. } = self.arena;
        let end = control.work().saturating_add(allowance);
        loop {
            match self.settled.take().map_or_else(|| self.round(end, record), Ok)? {
                Verdict::Suspended if control.work() < end => {}
                Verdict::Unsolvable => {
                    return context.product.check_exact(control).map(|()| Verdict::Unsolvable);
                }
                Verdict::Unknown => return control.check().map(|()| Verdict::Unknown),
                verdict => return Ok(verdict),
            }
        }
    }

    fn round(&mut self, end: u64, record: &mut Record) -> Result<Verdict> {
        let arena @ Arena { context, engine, control } = self.arena;
        let began = control.work();
        let stalled =
            |began, round| control.work() - began + engine.stall_work(context.relaxation, round);
        if self.traces.is_active() {
            unless_answered!(self.follow_traces(record));
            unless_answered!(self.proving.turn(arena, stalled(began, self.traces.round)));
        }
        self.whole.announce(record);
        let is_solitary = !self.traces.is_active();
        let has_idle_thread = self.jobs > 1 || is_solitary && !engine.patience().is_zero();
        if self.whole.is_active() && has_idle_thread {
            unless_answered!(self.side_by_side(end, record));
        } else if self.whole.is_active() {
            let began = control.work();
            unless_answered!(self.whole.turn(arena, is_solitary));
            unless_answered!(self.proving.turn(arena, stalled(began, self.whole.round)));
        }
        if self.traces.is_active() || self.whole.is_active() {
            return Ok(Verdict::Suspended);
        }
        unless_answered!(self.proving.turn(arena, context.relaxation.patience(LAST_ATTEMPT)));
        Ok(Verdict::Unknown)
    }

    /// While a subprocess works, this process has a thread to spare for the prover.
    fn follow_traces(&mut self, record: &mut Record) -> Result<Verdict> {
        let Self { arena, jobs, traces, proving, .. } = self;
        let (Arena { context, engine, control }, jobs) = (*arena, *jobs);
        if engine.patience().is_zero() || !proving.is_active() {
            return traces.turn(*arena, jobs, record);
        }
        let is_searching = AtomicBool::new(true);
        let search = |control: &Control| {
            let verdict = traces.turn(Arena { context, engine, control }, jobs, record);
            is_searching.store(false, Relaxed);
            verdict
        };
        race(control, search, |control| {
            prove_meanwhile(proving, Arena { context, engine, control }, &is_searching)
        })
    }

    /// The product search has a thread, which it shares with the prover. The traces have the
    /// others, and leave one to the prover when they are exhausted.
    fn side_by_side(&mut self, end: u64, record: &mut Record) -> Result<Verdict> {
        let Self { arena, jobs, traces, whole, proving, .. } = self;
        let (Arena { context, engine, control }, jobs) = (*arena, *jobs);
        control.mark("side by side");
        let allowance = end.saturating_sub(control.work());
        let (proving, is_searching) = (Mutex::new(proving), AtomicBool::new(true));
        let follow_traces = |control: &Control| {
            let (arena, mut unseen) = (Arena { context, engine, control }, 0);
            while traces.is_active() && is_searching.load(Relaxed) {
                unless_answered!(traces.turn(arena, jobs - 1, record));
                let stalled = engine.stall_work(context.relaxation, traces.round);
                unseen += stalled;
                if let Ok(mut proving) = proving.try_lock() {
                    unless_answered!(proving.turn(arena, stalled));
                }
                if control.work().saturating_add(unseen) >= allowance {
                    return Ok(Verdict::Suspended);
                }
            }
            prove_meanwhile(
                &mut proving.lock().unwrap_or_else(PoisonError::into_inner),
                arena,
                &is_searching,
            )
        };
        // With a thread to itself and no end to keep, a subprocess is never started anew.
        let is_solitary = jobs == 1 || end == u64::MAX;
        let search_product = |control: &Control| {
            let (arena, mut unseen) = (Arena { context, engine, control }, 0);
            loop {
                let began = control.work();
                unless_answered!(whole.turn(arena, is_solitary));
                unseen += engine.stall_work(context.relaxation, whole.round);
                if let Ok(mut proving) = proving.try_lock() {
                    unless_answered!(proving.turn(arena, control.work() - began));
                }
                if !whole.is_active() || control.work().saturating_add(unseen) >= allowance {
                    is_searching.store(false, Relaxed);
                    return Ok(Verdict::Suspended);
                }
            }
        };
        race(control, follow_traces, search_product)
    }
}

/// Gives the prover this thread for as long as another is searching, once that has stalled.
fn prove_meanwhile(
    proving: &mut Proving,
    arena: Arena<'_>,
    is_searching: &AtomicBool,
) -> Result<Verdict> {
    let began = Instant::now();
    while proving.is_active() && is_searching.load(Relaxed) {
        if began.elapsed() < arena.engine.patience() {
            thread::sleep(POLL);
        } else {
            unless_answered!(proving.turn(arena, arena.context.relaxation.patience(SPARE_ATTEMPT)));
        }
        arena.control.check()?;
    }
    Ok(Verdict::Suspended)
}

impl Found {
    /// The plan for a state that is a goal already.
    pub(super) fn empty(settings: &Settings) -> Self {
        let method =
            if settings.strategy == Strategy::Product { Method::Product } else { Method::Traces };
        Self { plan: Vec::new(), method, segments: Vec::new(), optimal: true, lower_bound: 0 }
    }
}

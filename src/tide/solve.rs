//! The strategies: traces and the product search take turns, with doubling allowances.

use std::sync::Arc;
use std::time::Instant;

use super::attempt::{Context, Job, Outcome};
use super::improve::Improver;
use super::jobs::{Meter, Turn, take_turn};
use super::record::{Found, Method, Record, Segment, Verdict};
use super::settings::{Quality, Settings, Strategy};
use super::traces::TraceLoop;
use crate::automaton::Product;
use crate::base::control::{Control, Phase};
use crate::base::error::Result;
use crate::search::{AStar, Planner, Relaxation};

/// Subproblems that an opaque planner may spend without progress in the first round.
const OPAQUE_JOBS: u64 = 3;

/// The planner of a run.
#[derive(Clone)]
pub struct Engine {
    /// With [`Quality::Optimal`], one that is not embedded must return cheapest plans.
    pub planner: Arc<dyn Planner>,
    /// An external planner's optimal search, which an anytime run uses in place of the embedded A*.
    pub optimal: Option<Arc<dyn Planner>>,
    /// Whether its work is counted, and the embedded searches may stand in for it.
    pub is_embedded: bool,
}

pub struct Solver<'a> {
    pub product: &'a Product<'a>,
    pub engine: &'a Engine,
    pub settings: &'a Settings,
    pub control: &'a Control,
    pub record: &'a mut Record,
    /// Is shown the first plan of an anytime run, and each better one.
    pub on_plan: &'a mut dyn FnMut(&Found) -> Result<()>,
}

impl Solver<'_> {
    /// The plan has been replayed on the product, but not yet validated.
    pub fn solve(mut self) -> Result<Verdict> {
        let Self { product, settings, control, .. } = self;
        if product.is_accepting(&product.start) {
            let method = if settings.strategy == Strategy::Product {
                Method::Product
            } else {
                Method::Traces
            };
            return Ok(Verdict::Solved(Found {
                plan: Vec::new(),
                method,
                segments: Vec::new(),
                optimal: true,
            }));
        }
        let relaxation = &Relaxation::new(product, control)?;
        let is_optimal = settings.quality == Quality::Optimal;
        let planner =
            if is_optimal && self.engine.is_embedded { &AStar } else { &*self.engine.planner };
        let context = Context { product, relaxation, planner };
        let mut found = match self
            .search(context, if is_optimal { Strategy::Product } else { settings.strategy })?
        {
            Verdict::Solved(found) => found,
            Verdict::Unsolvable => {
                return product.check_exact(control).map(|()| Verdict::Unsolvable);
            }
            Verdict::Unknown => return control.check().map(|()| Verdict::Unknown),
        };
        let (started, effort) = (Instant::now(), self.effort(relaxation));
        let mut improver = Improver { context, control, found: &mut found };
        let improved = match settings.quality {
            Quality::First => Ok(()),
            Quality::Shortened => improver.shorten(effort),
            Quality::Anytime if self.engine.is_embedded => improver.anytime(effort, self.on_plan),
            Quality::Anytime => {
                improver.anytime_with(self.engine.optimal.as_deref(), effort, self.on_plan)
            }
            Quality::Optimal => product.check_exact(control).map(|()| found.optimal = true),
        };
        self.record.improving = started.elapsed();
        match improved {
            Err(error) if !error.is_interrupt() => Err(error),
            _ => Ok(Verdict::Solved(found)),
        }
    }

    /// The work of the run so far.
    fn effort(&self, relaxation: &Relaxation) -> u64 {
        let unseen = if self.engine.is_embedded {
            0
        } else {
            self.record.subproblems * relaxation.patience(2)
        };
        self.control.work() + unseen
    }

    fn search(&mut self, context: Context<'_>, strategy: Strategy) -> Result<Verdict> {
        let Self { settings, control, .. } = *self;
        let Some(mut traces) = TraceLoop::start(context, settings, control)? else {
            control.narrate(|| "the goal is out of reach even when deletes are ignored".into());
            return Ok(Verdict::Unsolvable);
        };
        let mut whole = Job {
            start: context.product.start.clone(),
            leg: None,
            attempt: 0,
            parking: Arc::default(),
        };
        let (mut uses_traces, mut uses_product) =
            (strategy != Strategy::Product, strategy != Strategy::Traces);
        if uses_traces {
            traces.begin();
        }
        while uses_traces || uses_product {
            if uses_traces {
                control.enter(Phase::Traces);
                let least_per_job = if self.engine.is_embedded {
                    0
                } else {
                    context.relaxation.patience(1).div_ceil(OPAQUE_JOBS)
                };
                // Twice what one search gets: for the one that is resumed, and for other traces.
                let meter =
                    Meter::new(context.relaxation.patience(whole.attempt + 1), least_per_job);
                match take_turn(&mut traces, context, settings.jobs, meter, self.record, control)? {
                    Turn::Solved(found) => return Ok(Verdict::Solved(found)),
                    Turn::Paused => _ = traces.resume_suspended(),
                    Turn::Exhausted => uses_traces = traces.resume_suspended(),
                }
            }
            if uses_product {
                control.enter(Phase::Product);
                control.narrate(|| "searching the product of domain and automaton".into());
                self.record.subproblems += u64::from(whole.attempt == 0);
                // Once the traces have run out, a subprocess gains nothing by being started anew.
                if !uses_traces && !self.engine.is_embedded {
                    whole.attempt = whole.attempt.max(30);
                }
                let outcome = whole.run(context, control)?;
                control.narrate(|| format!("  {}", outcome.describe()));
                match outcome {
                    Outcome::Reached { subplan, .. } => {
                        return Ok(Verdict::Solved(Found::whole(subplan, context.planner.name())));
                    }
                    Outcome::Unsolvable => return Ok(Verdict::Unsolvable),
                    Outcome::Unknown => uses_product = false,
                    Outcome::Suspended => {}
                }
            }
            whole.attempt = whole.attempt.saturating_add(1);
        }
        Ok(Verdict::Unknown)
    }
}

impl Found {
    /// A plan from one search of the product.
    pub(super) fn whole(plan: Vec<crate::task::ActionId>, planner: &str) -> Self {
        let (goal, constraint) =
            ("every conjunct accepts".into(), "no conjunct is violated".into());
        let segment = Segment {
            edge: None,
            goal,
            constraint,
            planner: planner.into(),
            steps: plan.len(),
            cached: false,
        };
        Self { plan, method: Method::Product, segments: vec![segment], optimal: false }
    }
}

//! The core. It answers one question: from this product state, with some moves forbidden, reach
//! acceptance, or prove that it cannot be done. Every driver is built on that.

use std::sync::OnceLock;
use std::time::Instant;

use super::attempt::{Context, Job};
use super::engine::Engine;
use super::improve::Improver;
use super::optimum::Optimum;
use super::reach::Reach;
use super::record::{Found, Record, Verdict};
use super::settings::{Quality, Settings, Strategy};
use super::story;
use crate::automaton::{PartialState, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::pddl::Cost;
use crate::search::{Answer, Native, Proof, Prover, Relaxation};
use crate::task::ActionId;

/// Finding out why there is no plan may take this much work, and as much to make the reason small.
const REASON_WORK: u64 = 2_000_000;
/// Where a cheapest plan is wanted, the search for any plan is this many rounds ahead of A*.
const HEAD_START: u32 = 3;

/// A product, and what has been learnt about it.
pub struct Core<'t> {
    product: Product<'t>,
    engine: Engine,
    settings: Settings,
    relaxation: OnceLock<Relaxation>,
    prover: Prover,
}

impl<'t> Core<'t> {
    pub fn new(product: Product<'t>, engine: &Engine, settings: &Settings) -> Self {
        Self {
            product,
            engine: engine.clone(),
            settings: settings.clone(),
            relaxation: OnceLock::new(),
            prover: Prover::default(),
        }
    }

    pub fn product(&self) -> &Product<'t> {
        &self.product
    }

    /// No later plan takes `action` in these states. Heuristics know of it after [`Self::refresh`].
    pub fn forbid(&mut self, action: ActionId, states: PartialState) {
        let pattern = self.product.pattern(&states);
        self.product.restrictions.forbid(action, pattern, states);
    }

    /// Builds the relaxation anew when it is next needed.
    pub fn refresh(&mut self) {
        self.relaxation.take();
    }

    pub(super) fn context(&self, control: &Control) -> Result<Context<'_>> {
        let relaxation = match self.relaxation.get() {
            Some(built) => built,
            None => {
                let fresh = Relaxation::new(&self.product, control)?;
                self.relaxation.get_or_init(|| fresh)
            }
        };
        Ok(Context {
            product: &self.product,
            relaxation,
            planner: self.engine.planner(self.settings.quality),
            prover: &self.prover,
        })
    }

    /// Begins a search from `start` for acceptance.
    pub fn reach<'a>(&'a self, start: &[Word], control: &'a Control) -> Result<Reach<'a>> {
        Reach::new(self.context(control)?, &self.engine, &self.settings, start, control)
    }

    /// Searches to the end, and makes the plan as cheap as the settings ask. `on_plan` is shown
    /// the first plan of an anytime run, and each better one.
    pub fn solve(
        &self,
        start: &[Word],
        control: &Control,
        record: &mut Record,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<Verdict> {
        self.check_metric()?;
        let product = &self.product;
        if product.is_goal(start) && product.stop_cost(start) == product.lost_cost(start) {
            let (optimal, lower_bound) = (product.cost_doubt().is_none(), product.stop_cost(start));
            return Ok(Verdict::Solved(Found {
                optimal,
                lower_bound,
                ..Found::empty(&self.settings)
            }));
        }
        let (context, whole) = (self.context(control)?, Job::whole(start));
        let mut optimum = None;
        let verdict = match (self.settings.quality, &self.engine) {
            (Quality::Optimal, Engine::Embedded(_)) => {
                let optimum =
                    optimum.insert(Optimum::new(context, whole.subproblem(context, control)));
                self.bracket(optimum, start, control, record)?
            }
            (quality, _) => match self.reach(start, control)?.resume(u64::MAX, record)? {
                // An optimal subprocess knows nothing of preferences.
                Verdict::Solved(found) => Verdict::Solved(Found {
                    optimal: quality == Quality::Optimal && product.soft.is_empty(),
                    ..found
                }),
                verdict => verdict,
            },
        };
        let Verdict::Solved(found) = verdict else { return Ok(verdict) };
        let improver = Improver { context, engine: &self.engine, whole: &whole, control, found };
        self.finish(improver, optimum, record, on_plan).map(Verdict::Solved)
    }

    /// Makes a plan from `start` as cheap as the settings ask.
    pub fn improve(
        &self,
        start: &[Word],
        found: Found,
        control: &Control,
        record: &mut Record,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<Found> {
        self.check_metric()?;
        let (context, whole) = (self.context(control)?, &Job::whole(start));
        let found = Found { optimal: false, lower_bound: 0, ..found };
        let improver = Improver { context, engine: &self.engine, whole, control, found };
        self.finish(improver, None, record, on_plan)
    }

    /// What the verdict rests on that `start` has no plan. It takes little time, and fails never.
    pub fn why(&self, start: &[Word], control: &Control) -> Proof {
        let allowance = control.tuned("reason", REASON_WORK, 20_000);
        (self.prover.why(&self.product, start, allowance, control)).unwrap_or_else(|| {
            self.context(control)
                .and_then(|context| story::refutation(context, start, control))
                .unwrap_or_default()
        })
    }

    /// Looks for any plan, which will bound A* from above, and lets A* have turns meanwhile.
    fn bracket(
        &self,
        optimum: &mut Optimum<'_>,
        start: &[Word],
        control: &Control,
        record: &mut Record,
    ) -> Result<Verdict> {
        let context = Context { planner: &Native, ..self.context(control)? };
        let settings =
            Settings { quality: Quality::First, strategy: Strategy::Auto, ..self.settings.clone() };
        let (mut reach, mut round) =
            (Reach::new(context, &self.engine, &settings, start, control)?, 0);
        loop {
            let lead = control.tuned("head start", HEAD_START, 0);
            match reach.resume(context.relaxation.patience(round + lead), record)? {
                Verdict::Solved(found) => {
                    return Ok(Verdict::Solved(Found { optimal: false, ..found }));
                }
                Verdict::Unsolvable => return Ok(Verdict::Unsolvable),
                Verdict::Suspended | Verdict::Unknown => control.mark("A* without a bound"),
            }
            match optimum.run(Cost::MAX, context.relaxation.patience(round + lead))? {
                Answer::Plan(plan) => {
                    return Ok(Verdict::Solved(Found {
                        optimal: true,
                        ..Found::whole(plan, "astar")
                    }));
                }
                Answer::Unsolvable => {
                    return self.product.check_exact(control).map(|()| Verdict::Unsolvable);
                }
                Answer::Suspended | Answer::Unknown => round += 1,
            }
        }
    }

    fn finish<'a>(
        &self,
        mut improver: Improver<'a>,
        optimum: Option<Optimum<'a>>,
        record: &mut Record,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<Found> {
        let (&Improver { context, control, whole, .. }, started) = (&improver, Instant::now());
        let effort = control.work() + self.engine.call_work(context.relaxation, record.subproblems);
        let improved = match self.settings.quality {
            Quality::First => Ok(()),
            Quality::Shortened => improver.shorten(effort),
            Quality::Anytime => improver.anytime(effort, on_plan),
            Quality::Optimal => improver.optimize(optimum, effort),
        };
        record.improving += started.elapsed();
        // A plan in hand is not lost to a limit, unless only a cheapest one will do.
        if let Err(error) = improved
            && (!error.is_interrupt() || self.settings.quality == Quality::Optimal)
        {
            return Err(error);
        }
        self.check_metric()?;
        let mut found = improver.found;
        if self.product.cost_doubt().is_some() {
            (found.optimal, found.lower_bound) = (false, 0);
        } else if found.optimal {
            found.lower_bound = self.product.cost(&whole.start, &found.plan);
        }
        Ok(found)
    }

    fn check_metric(&self) -> Result<()> {
        match (self.settings.quality, self.product.cost_doubt()) {
            (Quality::Optimal, Some(doubt)) => Err(no_optimum(doubt)),
            _ => Ok(()),
        }
    }
}

pub fn no_optimum(doubt: &str) -> Error {
    Error::unsupported(format!("`--optimal` is not supported for this metric: {doubt}"))
}

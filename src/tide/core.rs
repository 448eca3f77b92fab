//! The core. It answers one question: from this product state, with some moves forbidden, reach
//! a set of product states, or prove that it cannot be done. Every driver is built on that.

use std::sync::OnceLock;
use std::time::Instant;

use super::attempt::Context;
use super::engine::Engine;
use super::improve::Improver;
use super::reach::Reach;
use super::record::{Found, Record, Verdict};
use super::settings::{Quality, Settings};
use crate::automaton::{PartialState, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::search::Relaxation;
use crate::task::ActionId;

/// A planning run counts each call of a subprocess as this many times its unseen work when it
/// decides how long to shorten, since a call takes far longer than an embedded search.
const CALL_WEIGHT: u64 = 6;

/// A product, and what has been learnt about it.
pub struct Core<'t> {
    product: Product<'t>,
    engine: Engine,
    settings: Settings,
    relaxation: OnceLock<Relaxation>,
}

impl<'t> Core<'t> {
    pub fn new(product: Product<'t>, engine: &Engine, settings: &Settings) -> Self {
        Self {
            product,
            engine: engine.clone(),
            settings: settings.clone(),
            relaxation: OnceLock::new(),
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

    /// Later plans may end in these states. Acceptance must be reachable from each of them.
    pub fn add_haven(&mut self, states: &PartialState) {
        let pattern = self.product.pattern(states);
        self.product.restrictions.add_haven(pattern);
    }

    pub fn clear_havens(&mut self) {
        self.product.restrictions.clear_havens();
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
        })
    }

    /// Begins a search from `start` for acceptance or a haven.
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
        let Self { product, settings, engine, .. } = self;
        if let (Quality::Optimal, Some(doubt)) = (settings.quality, product.cost_doubt()) {
            return Err(no_optimum(doubt));
        }
        if product.is_goal(start) {
            return Ok(Verdict::Solved(Found {
                optimal: product.cost_doubt().is_none(),
                ..Found::empty(settings)
            }));
        }
        let mut found = match self.reach(start, control)?.resume(u64::MAX, record)? {
            Verdict::Solved(found) => found,
            verdict => return Ok(verdict),
        };
        let (context, started) = (self.context(control)?, Instant::now());
        let effort = control.work()
            + record.subproblems * CALL_WEIGHT * engine.unseen_work(context.relaxation);
        let mut improver = Improver { context, start, control, found: &mut found };
        let improved = match (settings.quality, engine) {
            (Quality::First, _) => Ok(()),
            (Quality::Shortened, _) => improver.shorten(effort),
            (Quality::Anytime, Engine::Embedded(_)) => improver.anytime(effort, on_plan),
            (Quality::Anytime, Engine::External { optimal, .. }) => {
                improver.anytime_with(optimal.as_deref(), effort, on_plan)
            }
            (Quality::Optimal, _) => product.check_exact(control).map(|()| found.optimal = true),
        };
        record.improving += started.elapsed();
        found.optimal &= product.cost_doubt().is_none();
        match (improved, product.cost_doubt()) {
            (Err(error), _) if !error.is_interrupt() => Err(error),
            (_, Some(doubt)) if settings.quality == Quality::Optimal => Err(no_optimum(doubt)),
            _ => Ok(Verdict::Solved(found)),
        }
    }
}

pub fn no_optimum(doubt: &str) -> Error {
    Error::unsupported(format!("`--optimal` is not supported for this metric: {doubt}"))
}

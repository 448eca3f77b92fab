//! Making a plan cheaper: briefly, or until it is proved optimal.

use super::attempt::{Context, Job, Outcome};
use super::engine::Engine;
use super::optimum::Optimum;
use super::record::Found;
use super::shorten::shorten;
use crate::base::control::{Control, Phase};
use crate::base::error::{ErrorKind, Result};
use crate::pddl::Cost;
use crate::search::{AStarSearch, Answer, Ff, Planner, Subproblem};
use crate::task::ActionId;

/// The shortening pass gets this share of the work so far, and what starting a process is worth.
const SHARE: u64 = 9;
const BASE_ALLOWANCE: u64 = 90_000;
/// Allowances double, so no run gets further than this.
const MAX_ROUNDS: u32 = 40;
/// The weights of the anytime search, in halves.
const WEIGHTS: [u64; 5] = [10, 6, 4, 3, 2];
/// Beside a subprocess, which takes seconds for a turn, local search starts this many rounds on.
const SUBPROCESS_ROUNDS: u32 = 4;
/// While an optimum is being proved, a better upper bound gets this part of the work.
const UPPER_BOUND_SHARE: u64 = 16;

pub struct Improver<'a> {
    pub context: Context<'a>,
    pub engine: &'a Engine,
    /// The search of the product from the plan's start.
    pub whole: &'a Job,
    pub control: &'a Control,
    /// A valid plan at every moment.
    pub found: Found,
}

/// Weighted A*, with a lower weight after each plan.
struct Descent<'a> {
    whole: Subproblem<'a>,
    weights: &'static [u64],
    search: Option<(AStarSearch, Ff<'a>)>,
}

impl Descent<'_> {
    fn run(&mut self, bound: Cost, allowance: u64) -> Result<Option<Vec<ActionId>>> {
        let (whole, [halves, lower @ ..]) = (&self.whole, self.weights) else { return Ok(None) };
        let (search, ff) = self
            .search
            .get_or_insert_with(|| (AStarSearch::new(whole), Ff::weighted(whole, *halves)));
        match search.run(whole, &mut [ff], bound, allowance)? {
            Answer::Plan(plan) => {
                (self.weights, self.search) = (lower, None);
                return Ok(Some(plan));
            }
            Answer::Suspended => {}
            _ => (self.weights, self.search) = (&[], None),
        }
        Ok(None)
    }
}

impl<'a> Improver<'a> {
    fn cost(&self) -> Cost {
        self.context.product.cost(&self.whole.start, &self.found.plan)
    }

    fn subproblem(&self) -> Subproblem<'a> {
        self.whole.subproblem(self.context, self.control)
    }

    fn replace(&mut self, plan: Vec<ActionId>, planner: &str) {
        self.found = Found { lower_bound: self.found.lower_bound, ..Found::whole(plan, planner) };
    }

    pub fn shorten(&mut self, effort: u64) -> Result<()> {
        self.control.enter(Phase::Improve);
        self.shorten_with(self.control.tuned("shortening", BASE_ALLOWANCE + effort / SHARE, 0))
    }

    fn shorten_with(&mut self, allowance: u64) -> Result<()> {
        let before = self.found.plan.clone();
        let result = shorten(&self.subproblem(), &mut self.found.plan, allowance);
        if self.found.plan != before {
            self.control.narrate(|| {
                format!("shortened from {} to {} steps", before.len(), self.found.plan.len())
            });
            self.resegment();
        }
        result
    }

    /// Ends each segment where its factor first gets as far as it did in the original plan.
    fn resegment(&mut self) {
        let (product, Found { plan, segments, .. }) = (self.context.product, &mut self.found);
        let (mut state, mut next, mut at) = (self.whole.start.to_vec(), Vec::new(), 0);
        let last = segments.len().saturating_sub(1);
        for (number, segment) in segments.iter_mut().enumerate() {
            let is_done = |state: &[u64]| {
                segment.edge.is_some_and(|(id, _, to)| {
                    let (factor, at) = (&product.factors[id], product.factor_state(state, id));
                    number < last && (at == to || factor.remaining(at) < factor.remaining(to))
                })
            };
            let first = at;
            while at < plan.len() && !is_done(&state) {
                product.successor(&state, plan[at], &mut next);
                std::mem::swap(&mut state, &mut next);
                at += 1;
            }
            segment.steps = at - first;
        }
        segments.retain(|segment| segment.steps > 0);
    }

    /// Goes on until the plan is a cheapest one. `optimum` may have had turns already.
    pub fn optimize(&mut self, optimum: Option<Optimum<'a>>, effort: u64) -> Result<()> {
        if !self.found.optimal {
            self.shorten(effort)?;
            let mut optimum =
                optimum.unwrap_or_else(|| Optimum::new(self.context, self.subproblem()));
            let mut round = 1;
            while !self.close_in(&mut optimum, self.context.relaxation.patience(round))? {
                round += 1;
                self.shorten_with(self.context.relaxation.patience(round) / UPPER_BOUND_SHARE)?;
            }
            let plan = std::mem::take(&mut self.found.plan);
            self.replace(plan, "astar");
        }
        self.found.optimal = true;
        self.context.product.check_exact(self.control)
    }

    /// Local search, weighted A* and an optimal search take turns, each bounded by the best plan
    /// so far. With an external planner, the optimal search is its own, and there is no other.
    pub fn anytime(
        &mut self,
        effort: u64,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<()> {
        let (Context { product, relaxation, .. }, whole) = (self.context, self.subproblem());
        self.shorten(effort)?;
        on_plan(&self.found)?;
        let (mut shown, mut optimum) = (self.cost(), Optimum::new(self.context, whole));
        let (weights, first, mut external): (&[_], _, _) = match self.engine {
            Engine::Embedded(_) => (&WEIGHTS, 0, None),
            Engine::External { optimal, .. } => (&[], SUBPROCESS_ROUNDS, Some(optimal.as_deref())),
        };
        let mut descent = Descent { whole, weights, search: None };
        for round in 0..=MAX_ROUNDS {
            let allowance = relaxation.patience(first + round);
            if let Some(plan) = descent.run(shown, allowance)? {
                self.replace(plan, "astar");
                self.announce(&mut shown, on_plan)?;
            }
            self.shorten_with(allowance)?;
            self.announce(&mut shown, on_plan)?;
            let is_optimal = match &mut external {
                None => self.close_in(&mut optimum, allowance)?,
                Some(planner) => {
                    optimum.tighten(allowance)?;
                    self.raise_bound(&optimum);
                    optimum.lower_bound() >= shown || self.ask(planner, round)?
                }
            };
            if is_optimal {
                self.found.optimal = product.check_exact(self.control).is_ok();
                break;
            }
        }
        self.announce(&mut shown, on_plan)
    }

    /// Gives A* a turn. True if the plan is now a cheapest one.
    fn close_in(&mut self, optimum: &mut Optimum<'_>, allowance: u64) -> Result<bool> {
        let answer = optimum.run(self.cost(), allowance);
        self.raise_bound(optimum);
        self.control.narrate(|| {
            format!(
                "a cheapest plan costs {} to {}",
                optimum.lower_bound().min(self.cost()),
                self.cost()
            )
        });
        match answer? {
            Answer::Plan(plan) => self.replace(plan, "astar"),
            Answer::Unsolvable => self.control.mark("upper bound is the optimum"),
            Answer::Suspended | Answer::Unknown => return Ok(false),
        }
        Ok(true)
    }

    fn raise_bound(&mut self, optimum: &Optimum<'_>) {
        let product = self.context.product;
        // A search that has left steps out may have passed the optimum.
        if product.check_exact(self.control).is_ok() && product.cost_doubt().is_none() {
            self.found.lower_bound = optimum.lower_bound();
        }
    }

    /// Gives an external optimal search a turn, and drops it if it will never answer.
    /// True if the plan is now a cheapest one.
    fn ask(&mut self, optimal: &mut Option<&dyn Planner>, attempt: u32) -> Result<bool> {
        let (product, start) = (self.context.product, &self.whole.start);
        let Some(planner) = optimal.filter(|_| product.soft.is_empty()) else { return Ok(false) };
        match (Job { attempt, ..Job::whole(start) })
            .run(Context { planner, ..self.context }, self.control)
        {
            Ok(Outcome::Reached { subplan, .. })
                if product.cost(start, &subplan) <= self.cost() =>
            {
                self.replace(subplan, planner.name());
                return Ok(true);
            }
            Ok(Outcome::Suspended) => {}
            Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
            _ => *optimal = None,
        }
        Ok(false)
    }

    fn announce(
        &self,
        shown: &mut Cost,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<()> {
        let cost = self.cost();
        if cost < std::mem::replace(shown, cost) {
            self.control.narrate(|| format!("found a plan of cost {cost}"));
            on_plan(&self.found)?;
        }
        Ok(())
    }
}

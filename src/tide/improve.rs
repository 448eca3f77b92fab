//! Making the first plan cheaper: briefly, or until it is proved optimal.

use super::attempt::{Context, Job, Outcome};
use super::record::Found;
use super::shorten::shorten;
use crate::base::bits::Word;
use crate::base::control::{Control, Phase};
use crate::base::error::{ErrorKind, Result};
use crate::search::{AStarSearch, Answer, Estimate, Planner};

/// The shortening pass gets this share of the work so far, and what starting a process is worth.
const SHARE: u64 = 7;
const BASE_ALLOWANCE: u64 = 60_000;
/// Allowances double, so no run gets further than this.
const MAX_ROUNDS: u32 = 30;
/// The weights of the anytime search, in halves.
const WEIGHTS: [u64; 5] = [10, 6, 4, 3, 2];

pub struct Improver<'a> {
    pub context: Context<'a>,
    pub start: &'a [Word],
    pub control: &'a Control,
    /// A valid plan at every moment.
    pub found: &'a mut Found,
}

impl Improver<'_> {
    pub fn shorten(&mut self, effort: u64) -> Result<()> {
        self.control.enter(Phase::Improve);
        self.shorten_with(BASE_ALLOWANCE + effort / SHARE)
    }

    fn shorten_with(&mut self, allowance: u64) -> Result<()> {
        let before = self.found.plan.clone();
        let result = shorten(
            self.context.product,
            self.start,
            &mut self.found.plan,
            allowance,
            self.control,
        );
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
        let (product, Found { plan, segments, .. }) = (self.context.product, &mut *self.found);
        let (mut state, mut next, mut at) = (self.start.to_vec(), Vec::new(), 0);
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

    /// Local search, weighted A* and optimal A* take turns, each bounded by the best plan so far.
    pub fn anytime(
        &mut self,
        effort: u64,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<()> {
        let Context { product, relaxation, .. } = self.context;
        self.shorten(effort)?;
        on_plan(self.found)?;
        let whole = Job::whole(self.start);
        let whole = whole.subproblem(self.context, self.control);
        let mut weighted =
            WEIGHTS.iter().map(|&halves| AStarSearch::new(&whole, Estimate::WeightedFf(halves)));
        let (mut quick, mut exact) = (weighted.next(), AStarSearch::new(&whole, Estimate::LmCut));
        let mut cost = product.cost(self.start, &self.found.plan);
        for round in 0.. {
            let allowance = relaxation.patience(round);
            if let Some(search) = &mut quick {
                match search.run(&whole, cost, allowance)? {
                    Answer::Plan(plan) => {
                        (*self.found, quick) = (Found::whole(plan, "astar"), weighted.next())
                    }
                    Answer::Suspended => {}
                    _ => quick = None,
                }
            }
            self.announce(&mut cost, on_plan)?;
            self.shorten_with(allowance)?;
            self.announce(&mut cost, on_plan)?;
            match exact.run(&whole, cost, allowance)? {
                Answer::Plan(plan) => *self.found = Found::whole(plan, "astar"),
                Answer::Unsolvable => {}
                _ => continue,
            }
            break;
        }
        self.found.optimal = product.check_exact(self.control).is_ok();
        self.announce(&mut cost, on_plan)
    }

    /// Local search takes turns with an external planner's optimal search, if it has one.
    pub fn anytime_with(
        &mut self,
        mut optimal: Option<&dyn Planner>,
        effort: u64,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<()> {
        let Context { product, relaxation, .. } = self.context;
        self.shorten(effort)?;
        on_plan(self.found)?;
        let mut cost = product.cost(self.start, &self.found.plan);
        for attempt in 0..=MAX_ROUNDS {
            self.shorten_with(relaxation.patience(attempt + 4))?;
            self.announce(&mut cost, on_plan)?;
            let Some(planner) = optimal else { continue };
            let whole = Job { attempt, ..Job::whole(self.start) };
            match whole.run(Context { planner, ..self.context }, self.control) {
                Ok(Outcome::Reached { subplan, .. })
                    if product.cost(self.start, &subplan) <= cost =>
                {
                    *self.found = Found { optimal: true, ..Found::whole(subplan, planner.name()) };
                    break;
                }
                Ok(Outcome::Suspended) => {}
                Err(error) if error.kind() != ErrorKind::Unsupported => return Err(error),
                _ => optimal = None,
            }
        }
        self.announce(&mut cost, on_plan)
    }

    fn announce(
        &self,
        best: &mut u64,
        on_plan: &mut dyn FnMut(&Found) -> Result<()>,
    ) -> Result<()> {
        let cost = self.context.product.cost(self.start, &self.found.plan);
        if cost < std::mem::replace(best, cost) {
            self.control.narrate(|| format!("found a plan of cost {cost}"));
            on_plan(self.found)?;
        }
        Ok(())
    }
}

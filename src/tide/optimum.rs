//! Closing in on the cheapest plan from below: A* with the projections' tables and LM-cut.

use super::attempt::Context;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::{
    AStarSearch, Aim, Answer, Heuristic, LmCut, Prover, Refinement, Saturated, Subproblem,
};

/// New tables get this part of what the search does, and less while LM-cut is ahead of them.
const SHARE: u64 = 3;
const TRAILING_SHARE: u64 = 8;

/// A search of the whole task that can be suspended and taken up again.
pub struct Optimum<'a> {
    whole: Subproblem<'a>,
    prover: &'a Prover,
    search: AStarSearch,
    tables: Saturated<'a>,
    lm_cut: LmCut<'a>,
    refinement: Option<Refinement>,
    /// The best estimate of the start state.
    estimate: Cost,
    /// Whether the tables gave less than LM-cut there.
    trails: bool,
    has_run: bool,
}

impl<'a> Optimum<'a> {
    pub fn new(context: Context<'a>, whole: Subproblem<'a>) -> Self {
        Self {
            whole,
            prover: context.prover,
            search: AStarSearch::new(&whole),
            tables: Saturated::new(whole.product),
            lm_cut: LmCut::new(&whole),
            refinement: None,
            estimate: 0,
            trails: false,
            has_run: false,
        }
    }

    /// No plan costs less than this, unless one costs a bound that [`run`](Self::run) was given.
    pub fn lower_bound(&self) -> Cost {
        self.estimate.max(self.search.lower_bound())
    }

    /// Looks for a cheapest plan below `bound`. "Unsolvable" means that there is none. An easy task
    /// is done in the first call, which builds no tables.
    pub fn run(&mut self, bound: Cost, allowance: u64) -> Result<Answer> {
        let control = self.whole.control;
        if std::mem::replace(&mut self.has_run, true)
            || control.tuned("wait for tables", false, true)
        {
            self.tighten(allowance / if self.trails { TRAILING_SHARE } else { SHARE })?;
        }
        if self.estimate >= bound {
            control.mark("bound met without search");
            return Ok(Answer::Unsolvable);
        }
        self.search.run(&self.whole, &mut [&mut self.tables, &mut self.lm_cut], bound, allowance)
    }

    /// Puts about `allowance` work into further tables, and estimates the start state anew.
    pub fn tighten(&mut self, allowance: u64) -> Result<()> {
        let Subproblem { product, start, control, .. } = self.whole;
        let end = control.work().saturating_add(allowance);
        let had_pairs = self.prover.subject(product, control)?.pairs.is_some();
        self.prover.find_pairs(product, end - allowance / 2, control)?;
        let subject = self.prover.subject(product, control)?;
        if subject.pairs.is_some() && !had_pairs {
            (self.refinement, self.tables) = (None, Saturated::new(product));
        }
        let refinement =
            self.refinement.get_or_insert_with(|| Refinement::new(subject, Aim::Estimates, start));
        let mut has_grown = false;
        while !self.tables.is_full()
            && let Some(table) = refinement.next(subject, end, control)?
        {
            self.tables.add(table, control)?;
            has_grown = true;
        }
        if has_grown {
            self.tables.prepare(start, control)?;
        }
        let estimates =
            [self.tables.evaluate(start, control)?, self.lm_cut.evaluate(start, control)?];
        let [tables, lm_cut] = estimates.map(|estimate| estimate.unwrap_or(Cost::MAX));
        let estimate = tables.max(lm_cut).saturating_add(product.lost_cost(start));
        (self.estimate, self.trails) = (self.estimate.max(estimate), tables < lm_cut);
        control.narrate(|| format!("the projections estimate {tables}, and LM-cut {lm_cut}"));
        Ok(())
    }
}

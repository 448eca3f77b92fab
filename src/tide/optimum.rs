//! Closing in on the cheapest plan from below: A* with the projections' tables and LM-cut.

use super::attempt::Context;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::{
    AStarSearch, Aim, Answer, Heuristic, LmCut, Orbits, Prover, Refinement, Saturated, Subproblem,
};

/// New tables get this part of what the search does. While their estimate of the start state neither
/// rises nor beats LM-cut's, that part is halved from turn to turn, down to the least.
const SHARE: u64 = 2;
const LEAST_SHARE: u64 = 8;
/// The search gets this many times the work of a cost partition before the next is tried; more,
/// unless the tables are ahead of LM-cut.
const PACE: u64 = 2;
const TRAILING_PACE: u64 = 12;

/// Looking for symmetries gets a turn, and at least this much work.
const SYMMETRY_WORK: u64 = 200_000;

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
    /// That of the tables alone, and their present part of the work.
    tables_estimate: Cost,
    share: u64,
    turns: u32,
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
            tables_estimate: 0,
            share: SHARE,
            turns: 0,
        }
    }

    /// No plan costs less than this.
    pub fn lower_bound(&self) -> Cost {
        self.estimate.max(self.search.lower_bound())
    }

    /// Looks for a cheapest plan below `bound`. "Unsolvable" means that there is none. An easy task
    /// is done in the first call, which builds no tables.
    pub fn run(&mut self, bound: Cost, allowance: u64) -> Result<Answer> {
        let Subproblem { product, control, .. } = self.whole;

        self.turns += 1;
        let wait = control.tuned("wait for tables", 1, 0);
        if self.turns == wait + 1 && product.restrictions.is_empty() {
            self.search.orbits =
                Orbits::find(product, control.work() + allowance.max(SYMMETRY_WORK), control)?;
        }
        if self.turns > wait {
            self.tighten(allowance / self.share)?;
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

        while !self.tables.is_full()
            && let Some(table) = refinement.next(subject, end, control)?
        {
            self.tables.add(table, control)?;
        }
        self.tables.prepare(start, allowance / 2, control)?;
        let estimates =
            [self.tables.evaluate(start, control)?, self.lm_cut.evaluate(start, control)?];
        let [tables, lm_cut] = estimates.map(|estimate| estimate.unwrap_or(Cost::MAX));
        let estimate = tables.max(lm_cut).saturating_add(product.lost_cost(start));
        self.estimate = self.estimate.max(estimate);
        let has_risen = tables > std::mem::replace(&mut self.tables_estimate, tables);
        self.share =
            if has_risen || tables > lm_cut { SHARE } else { LEAST_SHARE.min(2 * self.share) };
        self.tables.set_pace(if tables > lm_cut { PACE } else { TRAILING_PACE });
        control.narrate(|| format!("the projections estimate {tables}, and LM-cut {lm_cut}"));
        Ok(())
    }
}

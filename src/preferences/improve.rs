//! From a plan that meets the hard goal to one with a good metric, or the best.

use super::subsets::{Candidate, Subsets};
use super::wishes::Wishes;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::tide::{Annealer, Core, Engine, Found, Quality, Record, Settings, no_optimum};

/// The work of a round: this many questions to the core, and as much again for annealing.
const QUESTIONS_PER_ROUND: u64 = 8;
/// The default run does this many rounds, after at most this many questions' work on its first plan.
const DEFAULT_ROUNDS: u32 = 3;
const DEFAULT_QUESTIONS: u64 = 400;
/// The optimal search of an anytime run begins anew whenever the rounds have doubled, with this
/// part of the work so far.
const PROOF_SHARE: u64 = 8;
/// After so many rounds without a better plan, each question may take half as much again.
const STALE_ROUNDS: u32 = 12;
/// Minutes of work, which no run needs for one question.
const MAX_BUDGET: u64 = 1 << 36;

pub struct Improvement<'a> {
    pub wishes: &'a Wishes<'a>,
    /// It must be embedded.
    pub engine: &'a Engine,
    pub settings: &'a Settings,
    pub control: &'a Control,
    pub record: &'a mut Record,
    /// Is shown the better plans of an anytime run.
    pub on_plan: &'a mut dyn FnMut(&Found) -> Result<()>,
}

impl Improvement<'_> {
    /// An interruption ends this with the best plan so far, unless the optimum was asked for.
    /// Also returns how much cheaper a plan could be, if anything is known of that.
    pub fn run(mut self, first: Found) -> Result<(Found, Option<Cost>)> {
        let exact = Settings { quality: Quality::Optimal, ..self.settings.clone() };
        let core = Core::new(self.wishes.soft_product(self.control)?, self.engine, &exact);
        let (product, quality) = (core.product(), self.settings.quality);
        if let (Quality::Optimal, Some(doubt)) = (quality, product.cost_doubt()) {
            return Err(no_optimum(doubt));
        }
        let mut subsets = Subsets::new(self.wishes, product, self.engine, self.settings);
        let mut best = subsets.assess(first.plan.clone(), &Control::default())?;
        let result = self.search(&core, &mut subsets, &mut best);
        self.record.subproblems += subsets.record.subproblems;
        let optimal = match result {
            Err(error) if error.is_interrupt() && quality != Quality::Optimal => false,
            result => result? && product.cost_doubt().is_none(),
        };
        let lower_bound = if optimal { best.cost } else { product.lost_cost(&product.start) };
        let gap =
            (lower_bound > 0 && product.cost_doubt().is_none()).then(|| best.cost - lower_bound);
        let found = if best.plan == first.plan { first } else { found(&best) };
        Ok((Found { optimal, lower_bound, ..found }, gap))
    }

    /// Tells whether `best` ends up proved optimal.
    fn search(
        &mut self,
        core: &Core<'_>,
        subsets: &mut Subsets<'_>,
        best: &mut Candidate,
    ) -> Result<bool> {
        let (control, product, quality) = (self.control, core.product(), self.settings.quality);
        // Small tasks are searched out sooner than their plans are improved.
        let glance = control.tuned("glance", subsets.budget, 0);
        if quality != Quality::First && self.prove(core, subsets, best, glance)? {
            control.mark("optimal at a glance");
            return Ok(true);
        }
        let limit =
            if quality == Quality::Anytime { u64::MAX } else { DEFAULT_QUESTIONS * subsets.budget };
        control.within(limit, |control| subsets.construct(best, control))?;
        let (mut current, mut shown, mut stale) = (best.clone(), None, 0);
        let mut annealer = Annealer::new(product);
        for round in 1u32.. {
            if quality == Quality::Anytime && shown.replace(best.cost) != Some(best.cost) {
                (self.on_plan)(&found(best))?;
            }
            // Nothing costs less than what is lost at the start.
            let is_unbeatable = best.cost == product.lost_cost(&product.start);
            if quality == Quality::First
                || is_unbeatable
                || quality != Quality::Anytime && round > DEFAULT_ROUNDS
            {
                *best = subsets.assess(annealer.trimmed(&best.plan, control)?, control)?;
                return Ok(is_unbeatable && product.check_exact(control).is_ok()
                    || quality == Quality::Optimal
                        && self.prove(core, subsets, best, u64::MAX)?);
            }
            let (work, before) = (
                control.tuned("round of wishes", QUESTIONS_PER_ROUND * subsets.budget, 1),
                best.cost,
            );
            let end = control.work() + work;
            while control.work() < end {
                current = subsets
                    .exchange(&current, control)?
                    .filter(|found| found.cost <= current.cost)
                    .unwrap_or(current);
                keep_better(best, &current);
            }
            let annealed = annealer.run(&current.plan, work, &mut subsets.rng, control)?;
            current = subsets.assess(annealed, control)?;
            keep_better(best, &current);
            control
                .narrate(|| format!("round {round}: cost {} (best {})", current.cost, best.cost));
            stale = if best.cost < before { 0 } else { stale + 1 };
            if stale > 0 && stale % STALE_ROUNDS == 0 {
                subsets.budget = MAX_BUDGET.min(subsets.budget + subsets.budget / 2);
            }
            let is_due = quality == Quality::Anytime && round.is_power_of_two();
            if is_due && self.prove(core, subsets, best, control.work() / PROOF_SHARE)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The optimal search, if it needs no more than `budget` work.
    fn prove(
        &mut self,
        core: &Core<'_>,
        subsets: &Subsets<'_>,
        best: &mut Candidate,
        budget: u64,
    ) -> Result<bool> {
        let product = core.product();
        if product.cost_doubt().is_some() {
            return Ok(false);
        }
        let optimize = |control: &Control| {
            core.improve(&product.start, found(best), control, self.record, &mut |_| Ok(()))
        };
        let Some(found) = self.control.within(budget, optimize)? else { return Ok(false) };
        keep_better(best, &subsets.assess(found.plan, self.control)?);
        Ok(found.optimal)
    }
}

fn found(candidate: &Candidate) -> Found {
    Found::whole(candidate.plan.clone(), "native")
}

fn keep_better(best: &mut Candidate, other: &Candidate) {
    if (other.cost, other.plan.len()) < (best.cost, best.plan.len()) {
        best.clone_from(other);
    }
}

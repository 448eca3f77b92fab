//! Hoffmann and Nebel's FF heuristic with action costs, weighted so that A* hurries.

use super::heuristic::Heuristic;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::Cost;
use crate::search::relaxed::exploration::Exploration;
use crate::search::relaxed::relaxation::Target;
use crate::search::subproblem::Subproblem;

pub struct Ff<'a> {
    exploration: Exploration<'a>,
    target: Target,
    /// The weight, in halves.
    halves: Cost,
}

impl<'a> Ff<'a> {
    pub fn weighted(subproblem: &Subproblem<'a>, halves: Cost) -> Self {
        let exploration = Exploration::with_costs(subproblem.product, subproblem.relaxation);
        Self { exploration, target: subproblem.target(), halves }
    }
}

impl Heuristic for Ff<'_> {
    fn is_admissible(&self) -> bool {
        false
    }

    fn is_safe(&self) -> bool {
        true
    }

    fn evaluate(&mut self, state: &[Word], control: &Control) -> Result<Option<Cost>> {
        let cost = self.exploration.evaluate(state, &self.target, control)?;
        Ok(cost.map(|cost| Cost::from(cost) * self.halves / 2))
    }
}

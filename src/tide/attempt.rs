//! Solving one subproblem, and checking what the planner says.

use std::sync::Arc;

use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::search::{
    Answer, Case, EndCheck, Exploration, Leg, Parking, Planner, Prover, Relaxation, Subproblem,
    Transition,
};
use crate::task::ActionId;

/// A subproblem of one step gets this part of the patience of a search.
const SINGLE_STEP_SHARE: u64 = 8;

/// What all subproblems of a run share.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub product: &'a Product<'a>,
    pub relaxation: &'a Relaxation,
    pub planner: &'a dyn Planner,
    pub prover: &'a Prover,
}

/// A subproblem that can be sent to another thread.
pub struct Job {
    pub start: Vec<Word>,
    pub leg: Option<Leg>,
    pub attempt: u32,
    pub parking: Arc<Parking>,
    pub end_check: EndCheck,
}

pub enum Outcome {
    Reached {
        subplan: Vec<ActionId>,
        end: Vec<Word>,
        /// Whether the planner has taken on trust that the rest of the goal is within reach.
        is_unchecked: bool,
    },
    Unsolvable,
    Suspended,
    Unknown,
}

impl Outcome {
    pub fn describe(&self) -> &'static str {
        match self {
            Self::Reached { .. } => "solved",
            Self::Unsolvable => "no plan from this state",
            Self::Suspended => "suspended",
            Self::Unknown => "the planner gave up",
        }
    }
}

impl Job {
    /// The search of the product from `start`.
    pub fn whole(start: &[Word]) -> Self {
        Self {
            start: start.to_vec(),
            leg: None,
            attempt: 0,
            parking: Arc::default(),
            end_check: EndCheck::default(),
        }
    }

    pub fn subproblem<'a>(&'a self, context: Context<'a>, control: &'a Control) -> Subproblem<'a> {
        let Context { product, relaxation, .. } = context;
        Subproblem {
            product,
            relaxation,
            start: &self.start,
            leg: self.leg,
            attempt: self.attempt,
            parking: &self.parking,
            dead_ends: &context.prover.dead_ends,
            end_check: &self.end_check,
            control,
        }
    }

    pub fn run(&self, context: Context<'_>, control: &Control) -> Result<Outcome> {
        let subproblem = self.subproblem(context, control);
        let answer = match self.leg.map(|leg| leg.case(context.product, &self.start)) {
            Some(Case::SingleStep) => single_step(&subproblem)?,
            _ => context.planner.solve(&subproblem)?,
        };
        Ok(match answer {
            Answer::Plan(mut subplan) => {
                let invalid = || {
                    Error::planner(format!(
                        "the planner `{}` returned an invalid plan",
                        context.planner.name()
                    ))
                };
                let (steps, end) = subproblem.replay(&subplan).ok_or_else(invalid)?;
                subplan.truncate(steps);
                Outcome::Reached { subplan, end, is_unchecked: self.end_check.was_skipped() }
            }
            Answer::Unsolvable => Outcome::Unsolvable,
            Answer::Suspended => Outcome::Suspended,
            Answer::Unknown => Outcome::Unknown,
        })
    }
}

/// Without a self-edge there is nothing to search: of the steps that reach the goal, take the one
/// that leaves the least to do.
fn single_step(subproblem: &Subproblem<'_>) -> Result<Answer> {
    let Subproblem { product, relaxation, start, control, .. } = *subproblem;
    let (mut exploration, target) = (Exploration::new(product, relaxation), &relaxation.acceptance);
    let (mut actions, mut state, mut best) = (Vec::new(), Vec::new(), None);
    subproblem.expand(start, &mut actions)?;
    let end = control.work() + subproblem.patience() / SINGLE_STEP_SHARE;
    for action in actions {
        if subproblem.step(start, action, &mut state) == Transition::Goal
            && let Some(distance) = exploration.evaluate(&state, target, control)?
        {
            let candidate = (distance, product.task.actions[action].cost, action);
            best = Some(best.map_or(candidate, |best| candidate.min(best)));
            if distance == 0 || control.work() > end {
                break;
            }
        }
    }
    Ok(best.map_or(Answer::Unsolvable, |(.., action)| Answer::Plan(vec![action])))
}

//! What a run returns.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::policy::Policy;
use crate::base::error::{Error, Result};
use crate::check::score::{Score, cost_between};
use crate::check::world::World;
use crate::pddl::{Binding, Number, number};
use crate::tide::{FailedTrace, Found};

/// How a run ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a plan or a policy, and it has been validated.
    Solved,
    /// It is proved that there is no plan.
    Unsolvable,
    /// The search ended with neither a plan nor a proof.
    #[default]
    Unknown,
    /// The time limit was reached.
    Timeout,
    /// The memory limit was reached.
    OutOfMemory,
    /// The run was cancelled.
    Cancelled,
}

/// A validated plan. `Display` writes it as a plan file.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) steps: Vec<String>,
    /// For each step, its position in `Model::schemas` and its arguments.
    pub(crate) actions: Arc<[(usize, Binding)]>,
    /// The value of the action cost at its end.
    spent: Number,
    pub(crate) cost: u64,
    pub(crate) has_costs: bool,
    pub(crate) score: Score,
    pub(crate) maximizes: bool,
    /// No plan has a better metric than this.
    bound: Option<Number>,
    /// Whether the metric says more than the cost does.
    pub(crate) shows_metric: bool,
    /// The position of the first step that repeats for ever.
    pub(crate) loop_start: Option<usize>,
    /// The part of `cost` that those steps have.
    pub(crate) loop_cost: u64,
    pub(crate) found: Found,
}

/// The preferences of one name that a plan gives up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// Their name, which is empty if they have none.
    pub name: String,
    /// How many instances are violated. One of a precondition counts at each step anew.
    pub count: u64,
    /// How much better the metric would be without them, unless that is undefined.
    pub cost: Option<f64>,
}

pub(super) fn violations(score: &Score) -> Vec<Violation> {
    let violations = score.violated.iter().map(|own| Violation {
        name: own.name.to_string(),
        count: own.count,
        cost: own.cost.as_ref().map(number::to_float),
    });
    violations.collect()
}

impl Plan {
    /// `steps` are the last ones that `world` has taken, and have been found valid.
    pub(crate) fn new(steps: Vec<String>, world: &World<'_>, found: Found) -> Result<Self> {
        let (cost, score) = (world.cost_since(world.now() - steps.len()), world.score()?);
        let shows_metric =
            world.model.metric.is_some() && score.metric != Some(Number::from_integer(cost.into()));
        let taken = (world.now() + 1 - steps.len()..=world.now())
            .filter_map(|at| world.chronicle.step_into(at));
        let actions = taken.map(|(schema, arguments)| (schema, arguments.to_vec())).collect();
        let spent = world.spent(world.now());
        let has_costs = world.model.cost_function().is_some();
        Ok(Self {
            steps,
            actions,
            spent,
            cost,
            has_costs,
            score,
            maximizes: world.model.metric.as_ref().is_some_and(|metric| metric.maximizes),
            bound: None,
            shows_metric,
            loop_start: None,
            loop_cost: 0,
            found,
        })
    }

    /// What is left of a finite plan when `world` has taken its first steps, and nothing else has
    /// happened. The whole trace is then the one that was validated.
    pub(super) fn rest(&self, done: usize, world: &World<'_>) -> Self {
        Self {
            steps: self.steps[done..].to_vec(),
            actions: self.actions[done..].into(),
            spent: self.spent.clone(),
            cost: cost_between(&world.spent(world.now()), &self.spent),
            score: self.score.clone(),
            bound: self.bound.clone(),
            found: Found { optimal: self.found.optimal, ..kept(self.steps.len() - done) },
            ..*self
        }
    }

    /// Makes the steps from `start` on the loop. `world` is the one that [`new`](Self::new) got.
    pub(crate) fn looping(self, start: usize, world: &World<'_>) -> Self {
        let loop_cost = world.cost_since(world.now() + start - self.steps.len());
        Self { loop_start: Some(start), loop_cost, ..self }
    }

    /// It is proved that no plan's metric is better by more than `gap`.
    pub(super) fn within(self, gap: Number) -> Self {
        let gap = if self.maximizes { -gap } else { gap };
        Self { bound: self.score.metric.as_ref().map(|metric| metric - gap), ..self }
    }

    pub(crate) fn exact_bound(&self) -> Option<&Number> {
        if self.is_optimal() { self.score.metric.as_ref() } else { self.bound.as_ref() }
    }

    /// The metric, if it says more than the cost does.
    pub(crate) fn shown_metric(&self) -> Option<&Number> {
        self.score.metric.as_ref().filter(|_| self.shows_metric)
    }

    /// The actions, each as `(name object …)`.
    pub fn steps(&self) -> &[String] {
        &self.steps
    }

    /// The summed action costs, rounded up; the number of steps if the metric is no action cost.
    pub fn cost(&self) -> u64 {
        self.cost
    }

    /// The value of the problem's `:metric` or, without one, the number of steps; after a history,
    /// of the whole mission. `None` if it needs a value that is undefined.
    pub fn metric(&self) -> Option<f64> {
        self.score.metric.as_ref().map(number::to_float)
    }

    /// The best metric that any plan could have, as far as that is proved: a lower bound, or an
    /// upper one if the metric is maximized. [`Quality::Anytime`](crate::Quality::Anytime) tightens it.
    pub fn bound(&self) -> Option<f64> {
        self.exact_bound().map(number::to_float)
    }

    /// The preferences that it gives up.
    pub fn violated(&self) -> Vec<Violation> {
        violations(&self.score)
    }

    /// In a plan that never ends, the position of the first step that repeats.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    /// In a plan that never ends, what one round of the loop costs. It is a part of [`cost`](Self::cost).
    pub fn loop_cost(&self) -> Option<u64> {
        self.loop_start.map(|_| self.loop_cost)
    }

    /// Whether it is proved that no plan has a better metric.
    pub fn is_optimal(&self) -> bool {
        self.found.optimal
    }
}

/// How the rest of an earlier plan was found.
pub(super) fn kept(steps: usize) -> Found {
    let mut found = Found::whole(Vec::new(), "the last plan");
    found.segments.iter_mut().for_each(|segment| (segment.steps, segment.cached) = (steps, true));
    found
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (at, step) in self.steps.iter().enumerate() {
            if self.loop_start == Some(at) {
                writeln!(f, "; loop")?;
            }
            writeln!(f, "{step}")?;
        }
        if self.loop_start.is_some() {
            let prefix = self.cost.saturating_sub(self.loop_cost);
            writeln!(f, "; prefix cost = {prefix}, loop cost = {}", self.loop_cost)?;
        }
        if let Some(metric) = self.shown_metric() {
            writeln!(f, "; metric = {}", number::show(metric))?;
        }
        writeln!(
            f,
            "; cost = {} ({} cost)",
            self.cost,
            if self.has_costs { "general" } else { "unit" }
        )
    }
}

/// What a run took.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Subproblems posed, the search of the product included.
    pub subproblems: u64,
    /// Subprocesses run.
    pub planner_calls: u64,
    /// Traces given up.
    pub backtracks: u64,
    /// Subplans that a later trace took from the prefix cache.
    pub cache_hits: u64,
    /// Live states, summed over the automata of the conjuncts.
    pub automaton_states: u64,
    /// States expanded by the embedded searches.
    pub expanded_states: u64,
    /// Time spent grounding; next to none when the task was grounded by an earlier run.
    pub ground_time: Duration,
    /// Time spent translating the goal.
    pub automaton_time: Duration,
    /// Time spent finding the first plan.
    pub search_time: Duration,
    /// Time spent making it cheaper.
    pub improve_time: Duration,
    /// Time spent on the final check.
    pub validate_time: Duration,
}

/// The result of [`Task::solve`](crate::Task::solve).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// How the run ended.
    pub status: Status,
    /// The plan, exactly if the status is [`Status::Solved`] and actions have one outcome each.
    pub plan: Option<Plan>,
    /// In place of a plan, if actions have several outcomes.
    pub policy: Option<Policy>,
    /// What the run took.
    pub stats: Stats,
    /// For an unsolvable task, what the proof rests on.
    pub(crate) blame: Option<Error>,
    pub(crate) failed: Vec<FailedTrace>,
    /// The positions of the conjuncts that the proof rests on, if they are known.
    pub(crate) suspects: Vec<usize>,
    /// Why an unsolvable goal may not mean what its author meant.
    pub(crate) hint: Option<Error>,
    pub(crate) is_reused: bool,
}

impl Outcome {
    /// Why there is no plan, where the proof tells.
    pub fn reason(&self) -> Option<&str> {
        self.why().map(Error::message)
    }

    pub(crate) fn why(&self) -> Option<&Error> {
        self.hint.as_ref().or(self.blame.as_ref())
    }

    /// Whether a [`Mission`](crate::Mission) has answered with the rest of its last answer.
    pub fn is_reused(&self) -> bool {
        self.is_reused
    }
}

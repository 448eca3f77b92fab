//! Running the planner on one random task, with some of its budgets shrunk.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::exhaustive::{self, Node};
use super::generate::{Case, Features, Generator};
use super::space::{Space, metric};
use crate::api::{Options, Outcome, Run, Status, Task};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::probe::Probe;
use crate::logic::Goal;
use crate::pddl::Number;
use crate::tide::Quality;

/// No task here needs a hundredth of this.
const PATIENCE: Duration = Duration::from_secs(60);

/// The seeds of a test. `DIFFERENTIAL_SEEDS=FROM..TO` replaces those that it usually takes.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("DIFFERENTIAL_SEEDS") else { return 0..usual };
    let (from, to) = range.split_once("..").expect("FROM..TO");
    from.parse().unwrap()..to.parse().unwrap()
}

/// How often each path was taken, over all trials of a test.
#[derive(Default)]
pub struct Coverage(pub BTreeMap<&'static str, u64>);

impl Coverage {
    pub fn count(&mut self, path: &'static str) {
        *self.0.entry(path).or_default() += 1;
    }

    pub fn assert_reached(&self, paths: &[&str]) {
        println!("{:?}", self.0);
        let missed: Vec<_> = paths.iter().filter(|path| !self.0.contains_key(**path)).collect();
        assert!(missed.is_empty(), "{missed:?} were not reached");
    }
}

pub struct Trial {
    pub seed: u64,
    pub case: Case,
    pub task: Task,
    pub goal: Goal,
    pub space: Space,
    pub nodes: Vec<Node>,
}

impl Trial {
    /// `None` if the task is too large to search out.
    pub fn random(seed: u64, features: Features) -> Option<Self> {
        Self::of(seed, Generator::new(seed, features).case())
    }

    pub fn of(seed: u64, case: Case) -> Option<Self> {
        let task = Task::parse(&case.domain, &case.problem)
            .unwrap_or_else(|error| panic!("{error}\n{case}"));
        let goal = Goal::new(&task.model, None).unwrap_or_else(|error| panic!("{error}\n{case}"));
        let (space, nodes) = exhaustive::whole(&task.model, &goal)?;
        Some(Self { seed, case, task, goal, space, nodes })
    }

    /// Plans with the budgets shrunk that `shrinking` chooses; `None` shrinks all.
    pub fn run(
        &self,
        options: &Options,
        shrinking: Option<u64>,
        coverage: &mut Coverage,
    ) -> Result<Outcome> {
        let probe = Arc::new(Probe { seed: shrinking, ..Probe::default() });
        let mut options = options.clone().time_limit(PATIENCE);
        options.supervision.probe = Some(probe.clone());
        let (control, mut outcome) =
            (&Control::start(options.supervision.clone()), Outcome::default());
        let (task, goal) = (&self.task, &self.goal);
        let result =
            Run { task, start: &task.model.init, past: None, goal, options: &options, control }
                .execute(&mut outcome);
        probe.reached.lock().unwrap().keys().for_each(|path| coverage.count(path));
        result.map(|()| outcome)
    }

    /// The metric of a plan; `None` if it is not one.
    pub fn metric(&self, steps: &[String]) -> Option<Number> {
        let (model, mut node, mut total) = (&self.task.model, &self.nodes[0], Number::default());
        for step in steps {
            let moves = &self.space.moves[node.state];
            let taken = moves.iter().position(|own| own.text(model) == *step)?;
            total += &moves[taken].outcomes[0].1;
            node = &self.nodes[node.moves.get(taken)?[0]];
        }
        Some(total + metric(model, &model.init.values, 0, node.verdict.as_ref()?))
    }

    /// Asserts that the run gives the right verdict, a plan that is one, and no false optimum.
    pub fn check(&self, options: &Options, shrinking: Option<u64>, coverage: &mut Coverage) {
        let Self { seed, case, .. } = self;
        let outcome = self
            .run(options, shrinking, coverage)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}"));
        let least = exhaustive::cheapest(&self.task.model, &self.space, &self.nodes);
        let expected = if least.is_some() { Status::Solved } else { Status::Unsolvable };
        assert_eq!(outcome.status, expected, "seed {seed}\n{case}");
        coverage.count(if least.is_some() { "solved" } else { "unsolvable" });
        let Some(plan) = outcome.plan else { return };
        let value = self.metric(plan.steps());
        assert!(value.is_some(), "seed {seed}: no plan: {plan}\n{case}");
        if plan.is_optimal()
            || matches!(options.settings.quality, Quality::Optimal | Quality::Anytime)
        {
            assert_eq!((value, plan.is_optimal()), (least, true), "seed {seed}: {plan}\n{case}");
            coverage.count("optimal");
        }
    }
}

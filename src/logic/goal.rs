//! A goal as a list of conjuncts, each with the place on the trace at which it is read.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::pddl::{Formula, Model, Node, Operator, Sourced};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// At the first state: constraints, and a goal with a future operator anywhere in it.
    First,
    /// At the last state: classical goals and pure-past formulas.
    Last,
}

#[derive(Clone)]
pub struct Conjunct {
    pub formula: Formula,
    pub reading: Reading,
    pub source: Arc<Source>,
}

impl Conjunct {
    /// Whether it speaks of the first state alone, which is seldom what its author meant.
    pub fn is_bare(&self) -> bool {
        self.reading == Reading::First && !self.formula.is_temporal()
    }
}

/// Everything that a plan's trace must satisfy: the goal and the task's constraints.
#[derive(Clone, Default)]
pub struct Goal {
    pub conjuncts: Vec<Conjunct>,
}

impl Goal {
    /// The problem's own goal, or `replacement`, together with the constraints.
    pub fn new(model: &Model, replacement: Option<Sourced>) -> Result<Self> {
        let mut goal = Self::default();
        if let Some(main) = replacement.map(Ok).or_else(|| model.goal.clone()).transpose()? {
            let reading = if main.formula.has_future() { Reading::First } else { Reading::Last };
            goal.add(&main, reading);
        }
        for constraint in &model.constraints {
            goal.add(constraint, Reading::First);
        }
        Ok(goal)
    }

    /// Every formula that a trace is judged by.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.conjuncts.iter().map(|conjunct| &conjunct.formula)
    }

    /// Fails if the goal speaks of a last state, which a trace that never ends does not have.
    pub fn check_endless(&self) -> Result<()> {
        for Conjunct { formula, reading, source } in &self.conjuncts {
            let is_last = |part: &&Formula| match part.node() {
                Node::Temporal(Operator::WeakNext, _) => source
                    .slice(part.span)
                    .trim_matches(['(', ')', ' '])
                    .eq_ignore_ascii_case("last"),
                node => matches!(node, Node::Temporal(Operator::Final, _)),
            };
            let (part, cause, help) = match (formula.walk().map(|own| own.0).find(is_last), reading)
            {
                (Some(part), _) => (
                    part,
                    "this speaks of the last state",
                    "`F G p` asks for `p` from some step on",
                ),
                (None, Reading::First) => continue,
                (None, Reading::Last) if formula.has_past() => (
                    formula,
                    "a goal with only past operators is read at the last state",
                    "write `G p` to ask for it always, or `G F p` for again and again",
                ),
                (None, Reading::Last) => (
                    formula,
                    "a goal without a temporal operator is read at the last state",
                    "write `F p` to ask for it once, or `G F p` for again and again",
                ),
            };
            let error = Error::unsupported(format!("{cause}, and with `--forever` there is none"));
            return Err(error.at(source, part.span).help(help));
        }
        Ok(())
    }

    fn add(&mut self, whole: &Sourced, reading: Reading) {
        let Sourced { formula, source } = whole;
        let conjunct =
            |part: &Formula| Conjunct { formula: part.clone(), reading, source: source.clone() };
        self.conjuncts.extend(formula.conjuncts().into_iter().map(conjunct));
    }
}

pub fn too_many_atoms() -> Error {
    let limit = crate::base::limits::GOAL_ATOMS;
    Error::unsupported(format!("the goal expands to more than the limit of {limit} goal atoms"))
}

//! Failing executions. Each is carried out on the lifted task before it is shown.

use std::fmt;

use super::controller::Controller;
use super::program::step;
use crate::base::error::{Error, Result};
use crate::check::world::{Transition, World};
use crate::logic::Goal;
use crate::pddl::{number, write};

/// The changes that the line of one step names.
const MAX_CHANGES: usize = 12;

#[derive(Clone, Debug)]
pub struct Failure {
    pub reason: String,
    /// A line for each step: the node, its action and, of several outcomes, what this one changed.
    pub execution: Vec<String>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        if !self.execution.is_empty() {
            f.write_str("\nin this execution:")?;
        }
        let mut lines = self.execution.iter().zip(1..);
        lines.try_for_each(|(line, number)| write!(f, "\n{number:>5}. {line}"))
    }
}

pub struct Replay<'a> {
    pub controller: &'a Controller,
    pub start: usize,
    pub world: &'a World<'a>,
    pub goal: &'a Goal,
}

struct Execution<'a> {
    world: World<'a>,
    node: usize,
    lines: Vec<String>,
}

impl Execution<'_> {
    fn fails(self, reason: String) -> Failure {
        Failure { reason, execution: self.lines }
    }
}

impl<'a> Replay<'a> {
    pub fn trap(&self, path: &[usize]) -> Result<Failure> {
        let execution = self.run(path)?;
        let reason = format!("once it has got to node {}, it can never stop", execution.node);
        Ok(execution.fails(reason))
    }

    pub fn cycle(&self, path: &[usize], from: usize) -> Result<Failure> {
        let steps = match (from + 1, path.len()) {
            (first, last) if first == last => format!("step {last}"),
            (first, last) => format!("steps {first} to {last}"),
        };
        Ok(self.run(path)?.fails(format!("it is not strong: {steps} can repeat for ever")))
    }

    /// What goes wrong in the node that `path` leads to, if anything does.
    pub fn fault(&self, path: &[usize]) -> Result<Option<Failure>> {
        let (mut execution, goal) = (self.run(path)?, self.goal);
        let (model, node, now) = (self.world.model, execution.node, execution.world.now());
        let Some(action) = &self.controller.nodes[node].action else {
            let unmet = execution.world.unmet(goal)?.map(|own| own.describe(model, goal, ""));
            return Ok(unmet.map(|own| execution.fails(format!("node {node} stops, but {own}"))));
        };
        let outcomes = match execution.world.readings(&step(action)?)? {
            Ok(mut readings) => readings.swap_remove(0),
            Err(fault) => {
                let reason = fault.describe(model, goal, &format!("node {node}: {action}"));
                return Ok(Some(execution.fails(reason)));
            }
        };
        for outcome in 0..outcomes.len() {
            if self.take(&mut execution, &outcomes, outcome)?.is_none() {
                let reason = format!("node {node}: an outcome of {action} fits no edge");
                return Ok(Some(execution.fails(reason)));
            }
            execution.world.rewind(now);
            execution.lines.pop();
        }
        Ok(None)
    }

    fn run(&self, path: &[usize]) -> Result<Execution<'a>> {
        let astray = || Error::internal("a path of the policy's proof is not an execution");
        let mut execution =
            Execution { world: self.world.clone(), node: self.start, lines: Vec::new() };
        for &outcome in path {
            let action =
                self.controller.nodes[execution.node].action.as_ref().ok_or_else(astray)?;
            let readings = execution.world.readings(&step(action)?)?.map_err(|_| astray())?;
            execution.node =
                self.take(&mut execution, &readings[0], outcome)?.ok_or_else(astray)?;
        }
        Ok(execution)
    }

    /// Returns the next node.
    fn take(
        &self,
        execution: &mut Execution<'_>,
        outcomes: &[Transition],
        outcome: usize,
    ) -> Result<Option<usize>> {
        let Execution { world, node, lines } = execution;
        let action = self.controller.nodes[*node].action.as_deref().unwrap_or_default();
        lines.push(match outcomes {
            [_] => format!("node {node}: {action}"),
            _ => format!("node {node}: {action}, {}", self.changes(&outcomes[outcome])),
        });
        world.take(&outcomes[outcome])?;
        self.controller.after(*node, world)
    }

    fn changes(&self, Transition { change, .. }: &Transition) -> String {
        let model = self.world.model;
        let atoms = change.atoms.iter().map(|(atom, value)| {
            let atom = write::ground_atom(model, atom);
            if *value { atom } else { format!("(not {atom})") }
        });
        let values = change.values.iter().map(|((function, arguments), value)| {
            let fluent = write::call(model, &model.functions.names()[*function], arguments);
            format!("(= {fluent} {})", number::to_pddl(value))
        });
        outcome_in_words(atoms.chain(values).collect())
    }
}

/// An outcome, by the conditions that it makes true.
pub fn outcome_in_words(mut changes: Vec<String>) -> String {
    if changes.len() > MAX_CHANGES {
        changes.splice(MAX_CHANGES.., ["…".into()]);
    }
    match changes[..] {
        [] => "which changes nothing".into(),
        _ => format!("which leads to {}", changes.join(" ")),
    }
}

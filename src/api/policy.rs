//! Policies as users get them.

use std::fmt;
use std::sync::Arc;

use super::state::State;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::policy::{Branch, Controller, Kind};
use crate::check::world::World;

/// A policy that has been proved valid. `Display` lists it for people.
#[derive(Clone, Debug)]
pub struct Policy {
    controller: Arc<Controller>,
}

/// One execution of a [`Policy`]: do its [`action`](Self::action), tell it what came of that, and
/// repeat until there is no action.
///
/// ```
/// use tide_orchestrate::{Options, Task};
///
/// let task = Task::parse(
///     "(define (domain coin) (:predicates (heads)) (:action toss :effect (oneof (heads) (and))))",
///     "(define (problem p) (:domain coin) (:goal (heads)))",
/// )?;
/// let policy = task.solve(&task.problem_goal()?, &Options::new())?.policy.unwrap();
/// let (mut executor, mut tosses) = (policy.executor(), 0);
/// while let Some(action) = executor.action() {
///     assert_eq!(action, "(toss)");
///     tosses += 1;
///     executor.observe(&task.state((tosses == 3).then_some("(heads)"))?)?;
/// }
/// assert_eq!(tosses, 3);
/// # Ok::<(), tide_orchestrate::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Executor {
    controller: Arc<Controller>,
    node: usize,
}

impl Policy {
    pub(crate) fn new(controller: Controller) -> Self {
        Self { controller: controller.into() }
    }

    pub(crate) fn controller(&self) -> &Controller {
        &self.controller
    }

    /// The same nodes, with another as the start.
    pub(crate) fn resumed_at(&self, start: usize) -> Self {
        Self::new(Controller { start, ..self.controller().clone() })
    }

    pub(crate) fn json(&self) -> serde_json::Value {
        self.controller.json()
    }

    /// The policy as a file holds it.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    /// Whether it is proved that no execution can loop, as [`Options::strong`](crate::Options::strong) asks.
    pub fn is_strong(&self) -> bool {
        self.controller.kind == Kind::Strong
    }

    /// The number of its nodes.
    pub fn node_count(&self) -> usize {
        self.controller.nodes.len()
    }

    /// Begins an execution.
    pub fn executor(&self) -> Executor {
        Executor { controller: self.controller.clone(), node: self.controller.start }
    }
}

impl fmt::Display for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Controller { kind, start, nodes } = self.controller();
        let (count, plural) = (nodes.len(), if nodes.len() == 1 { "" } else { "s" });
        writeln!(f, "; {} policy, {count} node{plural}, start at {start}", kind.name())?;
        let width = (count - 1).to_string().len();
        for (number, node) in nodes.iter().enumerate() {
            write!(f, "{number:>width$}: {}", node.action.as_deref().unwrap_or("stop"))?;
            for Branch { when, to } in &node.next {
                match (&when[..], node.next.len()) {
                    ([], 1) => write!(f, " -> {to}")?,
                    ([], _) => write!(f, "\n{:width$}    else -> {to}", "")?,
                    _ => write!(f, "\n{:width$}    if {} -> {to}", "", when.join(" and "))?,
                }
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Executor {
    /// The number of the current node.
    pub fn node(&self) -> usize {
        self.node
    }

    /// What to do now, as `(name object …)`. `None` once the goal is met.
    pub fn action(&self) -> Option<&str> {
        self.controller.nodes[self.node].action.as_deref()
    }

    /// Moves on after the action. `holds` is asked about PDDL conditions such as `(not (flat))`.
    ///
    /// Only what tells the action's outcomes apart is looked at, so a world that has left the
    /// model may go unnoticed. After an error the executor is where it was.
    pub fn advance(&mut self, mut holds: impl FnMut(&str) -> bool) -> Result<()> {
        self.go_to(self.controller.follow(self.node, |condition| Ok(holds(condition)))?)
    }

    /// The same, given the state that the action has led to.
    pub fn observe(&mut self, state: &State) -> Result<()> {
        let control = Control::default();
        let world = World::new(&state.model, &state.snapshot, &control)?;
        self.go_to(self.controller.after(self.node, &world)?)
    }

    fn go_to(&mut self, next: Option<usize>) -> Result<()> {
        self.node = next.ok_or_else(|| match self.action() {
            Some(action) => Error::input(format!("the state is no outcome of {action}")),
            None => Error::input("the policy has stopped"),
        })?;
        Ok(())
    }
}

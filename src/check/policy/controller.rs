//! Policies as they are stored: finite-state controllers, in the words of the task.

use serde_json::{Value, json};

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::check::world::World;
use crate::pddl::sexpr::Tree;
use crate::pddl::{Binding, Dialect, Formula, Model, Scope};

pub const FORMAT_VERSION: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A stop stays reachable from wherever an execution can get.
    StrongCyclic,
    /// No execution can loop.
    Strong,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::StrongCyclic => "strong-cyclic",
            Self::Strong => "strong",
        }
    }
}

/// An edge, which fits a state in which all its PDDL conditions hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    pub when: Vec<String>,
    pub to: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ControllerNode {
    /// `(name object …)`. A node without an action stops.
    pub action: Option<String>,
    /// After the action, the first one that fits is followed.
    pub next: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Controller {
    pub kind: Kind,
    pub start: usize,
    pub nodes: Vec<ControllerNode>,
}

impl Controller {
    /// The node that follows `node`, in a state whose conditions `holds` decides.
    pub fn follow(
        &self,
        node: usize,
        mut holds: impl FnMut(&str) -> Result<bool>,
    ) -> Result<Option<usize>> {
        'branches: for Branch { when, to } in &self.nodes[node].next {
            for condition in when {
                if !holds(condition)? {
                    continue 'branches;
                }
            }
            return Ok(Some(*to));
        }
        Ok(None)
    }

    /// The node that follows `node`, whose action has led to the current state of `world`.
    pub fn after(&self, node: usize, world: &World<'_>) -> Result<Option<usize>> {
        self.follow(node, |text| world.holds(&condition(world.model, text)?, &mut Binding::new()))
    }

    pub fn json(&self) -> Value {
        let branch = |Branch { when, to }: &Branch| json!({"when": when, "to": to});
        let node = |ControllerNode { action, next }: &ControllerNode| match action {
            Some(_) => json!({"action": action, "next": Value::from_iter(next.iter().map(branch))}),
            None => json!({"action": null}),
        };
        let mut object = json!({"format_version": FORMAT_VERSION, "kind": self.kind.name(), "start": self.start});
        object["nodes"] = self.nodes.iter().map(node).collect();
        object
    }
}

/// Reads one condition of an edge.
pub fn condition(model: &Model, text: &str) -> Result<Formula> {
    let tree = Tree::parse(&Source::new("condition", text)?)?;
    match tree.roots().collect::<Vec<_>>()[..] {
        [root] => Scope::new(model, Dialect::State).formula(root),
        _ => Err(Error::input("expected one condition in parentheses")),
    }
}

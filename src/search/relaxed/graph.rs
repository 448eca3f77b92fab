//! AND/OR graphs: an operator reaches its effects once all its preconditions are reached.

use crate::base::ids::ids;
use crate::base::lists::Lists;
use crate::task::ActionId;

ids! {
    NodeId;
    OperatorId;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Action(ActionId),
    /// An edge of an automaton.
    Edge,
    /// An axiom, or one way to satisfy a disjunction.
    Inference,
}

impl Role {
    pub fn action(self) -> Option<ActionId> {
        if let Self::Action(action) = self { Some(action) } else { None }
    }
}

/// A graph under construction.
#[derive(Default)]
pub struct Operators {
    pub preconditions: Lists<NodeId>,
    pub effects: Lists<NodeId>,
    pub roles: Vec<Role>,
}

impl Operators {
    pub fn add(
        &mut self,
        role: Role,
        preconditions: impl IntoIterator<Item = NodeId>,
        effects: impl IntoIterator<Item = NodeId>,
    ) {
        self.preconditions.push(preconditions);
        self.effects.push(effects);
        self.roles.push(role);
    }
}

pub struct Graph {
    /// In order, for each operator.
    pub preconditions: Lists<NodeId>,
    pub effects: Lists<NodeId>,
    pub roles: Vec<Role>,
    /// For each node, the operators that need it and those that reach it.
    pub consumers: Lists<OperatorId>,
    pub achievers: Lists<OperatorId>,
    /// The operators without preconditions.
    pub unconditional: Vec<OperatorId>,
}

impl Graph {
    pub fn new(Operators { preconditions, effects, roles }: Operators, nodes: usize) -> Self {
        Self {
            consumers: invert(&preconditions, nodes),
            achievers: invert(&effects, nodes),
            unconditional: OperatorId::all(roles.len())
                .filter(|id| preconditions.get(id.index()).is_empty())
                .collect(),
            preconditions,
            effects,
            roles,
        }
    }

    pub fn node_count(&self) -> usize {
        self.consumers.len()
    }

    /// About the work of one full exploration.
    pub fn size(&self) -> u64 {
        (self.preconditions.total_items() + self.effects.total_items() + 4 * self.node_count())
            as u64
    }
}

/// For each node, the operators whose list holds it.
pub fn invert(lists: &Lists<NodeId>, nodes: usize) -> Lists<OperatorId> {
    let pairs = OperatorId::all(lists.len())
        .flat_map(|id| lists.get(id.index()).iter().map(move |node| (node.index(), id)));
    Lists::group(nodes, pairs)
}

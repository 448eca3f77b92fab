//! The prefix cache: the product states that subplans have reached, and what became of each edge
//! that was tried from them. Traces that meet in one product state share its node.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automaton::FactorId;
use crate::base::bits::Word;
use crate::base::ids::ids;
use crate::base::lists::Interner;
use crate::search::{Leg, Parking};
use crate::task::ActionId;

ids! {
    NodeId;
}

pub const ROOT: NodeId = NodeId::new(0);

#[derive(Default)]
pub struct Node {
    pub parent: Option<(NodeId, Leg)>,
    pub subplan: Vec<ActionId>,
    pub depth: usize,
    /// The edges that may be reachable from here, most promising first.
    pub options: Vec<Leg>,
    /// The factors that do not accept, in the order in which traces take them.
    pub agenda: Vec<FactorId>,
    /// The summed distance of the factors from acceptance.
    pub remaining: u64,
    /// Some factor has no way forward from here.
    pub is_abandoned: bool,
    pub is_reused: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Untried,
    Running,
    /// Realized as the trace predicted, so traces through this edge go on from that node.
    Followed(NodeId),
    /// Realized, but traces are selected afresh from where it really led.
    Diverted(NodeId),
    Suspended,
    Failed,
}

#[derive(Default)]
pub struct Link {
    pub status: Status,
    pub suspensions: u32,
    pub parking: Arc<Parking>,
}

#[derive(Default)]
pub struct Tree {
    states: Interner<Word>,
    pub nodes: Vec<Node>,
    links: FxHashMap<(NodeId, Leg), Link>,
}

impl Tree {
    /// The state's node, and whether it is new. Only a new one takes `parent` and `subplan`.
    pub fn insert(
        &mut self,
        state: &[Word],
        parent: Option<(NodeId, Leg)>,
        subplan: Vec<ActionId>,
    ) -> (NodeId, bool) {
        let (number, is_new) = self.states.intern(state);
        if is_new {
            let depth = parent.map_or(0, |(parent, _)| self.nodes[parent].depth + 1);
            self.nodes.push(Node { parent, subplan, depth, ..Node::default() });
        }
        (NodeId::new(number), is_new)
    }

    pub fn state(&self, node: NodeId) -> &[Word] {
        self.states.get(node.index())
    }

    pub fn status(&self, node: NodeId, leg: Leg) -> Status {
        self.links.get(&(node, leg)).map_or(Status::Untried, |link| link.status)
    }

    pub fn link(&mut self, node: NodeId, leg: Leg) -> &mut Link {
        self.links.entry((node, leg)).or_default()
    }

    /// The edges that led to `node`, each with the node that it reached, the last one first.
    pub fn history(&self, node: NodeId) -> impl Iterator<Item = (Leg, NodeId)> {
        let nodes = std::iter::successors(Some(node), |&node| {
            self.nodes[node].parent.map(|(parent, _)| parent)
        });
        nodes.filter_map(|node| Some((self.nodes[node].parent?.1, node)))
    }

    /// Takes `legs` from `node` as far as the cache does. Returns the node reached and the number
    /// of legs taken, or `None` if the trace has failed or was overtaken by events.
    pub fn follow(&self, mut node: NodeId, legs: &[Leg]) -> Option<(NodeId, usize)> {
        for (taken, &leg) in legs.iter().enumerate() {
            match self.status(node, leg) {
                Status::Followed(next) => node = next,
                Status::Untried | Status::Running if !self.nodes[node].is_abandoned => {
                    return Some((node, taken));
                }
                _ => return None,
            }
        }
        Some((node, legs.len()))
    }
}

//! Putting a relaxed plan into an order that can be carried out.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::{Exploration, RelaxedStep};
use crate::base::deep;
use crate::search::relaxed::graph::NodeId;
use crate::search::relaxed::relaxation::Target;

/// How a relaxed plan reaches a node.
struct Support {
    step: Option<RelaxedStep>,
    needs: Vec<NodeId>,
    /// The schemas of the steps that lead to it, as a set of bits.
    kinds: u64,
}

enum Task {
    Reach(NodeId),
    Take(RelaxedStep),
}

impl Exploration<'_> {
    /// The last relaxed plan, one subgoal after the other. Of the preconditions of a step, the one
    /// that involves more kinds of actions goes first, as it tends to undo the others: a robot
    /// fetches an item before it goes to where the item belongs.
    pub fn serialized_plan(&mut self, target: &Target) -> Vec<RelaxedStep> {
        let (mut supports, mut plan) = (FxHashMap::default(), Vec::new());
        let mut roots = target.nodes.clone();
        self.sort_subgoals(&mut roots, &mut supports);
        let mut pending: Vec<_> = roots.into_iter().map(Task::Reach).collect();
        while let Some(next) = pending.pop() {
            match next {
                Task::Take(step) => plan.push(step),
                Task::Reach(node) => {
                    let Some(Support { step, needs, .. }) = supports.remove(&node) else {
                        continue;
                    };
                    pending.extend(
                        step.map(Task::Take).into_iter().chain(needs.into_iter().map(Task::Reach)),
                    );
                }
            }
        }
        plan
    }

    /// Puts the subgoal that goes first at the end. Returns the kinds of actions that they involve.
    fn sort_subgoals(
        &mut self,
        nodes: &mut [NodeId],
        supports: &mut FxHashMap<NodeId, Support>,
    ) -> u64 {
        for &node in &*nodes {
            let Some(operator) =
                self.additive.supporter(node).filter(|_| !supports.contains_key(&node))
            else {
                continue;
            };
            let (action, mut needs) =
                (self.open(operator, node), std::mem::take(&mut self.pending));
            let repeats = self.repeats.get(operator.index()).copied().unwrap_or(1);
            let step = action.map(|action| RelaxedStep {
                cost: self.cost(node),
                action,
                purpose: node,
                repeats,
            });
            let own = action
                .map_or(0, |action| 1 << (self.product.task.actions[action].schema.index() % 64));
            let kinds = own | deep(|| self.sort_subgoals(&mut needs, supports));
            supports.insert(node, Support { step, needs, kinds });
        }
        let kinds = |node: &NodeId| supports.get(node).map_or(0, |support| support.kinds);
        nodes.sort_by_key(|node| (kinds(node).count_ones(), Reverse(self.cost(*node))));
        nodes.iter().map(kinds).fold(0, |all, own| all | own)
    }
}

//! Strong-cyclic policies: each node is a step of a weak plan, and open outcomes get plans in turn.
//!
//! The outcome that a node hopes for leads to a node of lower rank, so a stop is always in reach.

use rustc_hash::FxHashMap;

use super::nodes::{Node, NodeId, position, remaining, successors};
use super::weak::{Search, Synthesis, Welcome};
use crate::base::bits::Word;
use crate::base::error::{Error, Result};
use crate::task::ActionId;

/// A mishap may set the policy back by this many steps and have it redo what the goal has seen
/// already. Going back further would be valid, but executions would get exponentially long.
const MAX_SETBACK: usize = 8;

/// How a node's weak plan goes on.
#[derive(Clone, Copy)]
struct Sequel {
    /// The node that its hope was linked to first. Following these always works from its region.
    first: NodeId,
    /// The one that it is linked to, or was when the link broke.
    last: NodeId,
}

struct Builder<'s, 'a, 't> {
    synthesis: &'s mut Synthesis<'a, 't>,
    sequels: FxHashMap<NodeId, Sequel>,
    /// Nodes that may have open outcomes. Those nearest to a stop are on top, so that the regions
    /// that repairs aim at are mostly final.
    agenda: Vec<NodeId>,
}

pub fn solve(
    synthesis: &mut Synthesis<'_, '_>,
    start: &[Word],
    lucky: &[ActionId],
) -> Result<Search<NodeId>> {
    let mut builder = Builder { synthesis, sequels: FxHashMap::default(), agenda: Vec::new() };
    let (anywhere, mut plan): (&Welcome<'_>, _) = (&|_| true, lucky.to_vec());
    let mut root = None;
    if builder.synthesis.vet(start, &mut plan, anywhere)? {
        root = Some(builder.adopt(start, &plan, anywhere)?);
    }
    loop {
        let (product, nodes) = (builder.synthesis.core.product(), &builder.synthesis.nodes.all);
        let serves = |&id: &NodeId| nodes[id].is_live && nodes[id].region.contains(product, start);
        let first = match root.filter(serves) {
            Some(first) => first,
            None => match builder.route(start, &[], anywhere)? {
                Search::Found(first) => first,
                other => return Ok(other),
            },
        };
        root = Some(first);
        builder.agenda = builder.open_nodes(first);
        if builder.agenda.is_empty() {
            return Ok(Search::Found(first));
        }
        if !builder.work()? {
            return Ok(Search::Unknown);
        }
    }
}

impl Builder<'_, '_, '_> {
    /// Those that `root` leads to.
    fn open_nodes(&self, root: NodeId) -> Vec<NodeId> {
        let nodes = &self.synthesis.nodes.all;
        let (mut is_seen, mut pending, mut open) =
            (vec![false; nodes.len()], vec![root], Vec::new());
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_seen[id], true) {
                pending.extend(nodes[id].targets.iter().flatten());
                open.extend(nodes[id].targets.contains(&None).then_some(id));
            }
        }
        open.sort_by_key(|&id| std::cmp::Reverse(nodes[id].rank));
        open
    }

    /// Links open outcomes until the agenda is empty or a node has to go. False if a search gives up.
    fn work(&mut self) -> Result<bool> {
        while let Some(&id) = self.agenda.last() {
            let node = &self.synthesis.nodes.all[id];
            let (Some(hope), Some(open)) =
                (node.hope, node.targets.iter().position(Option::is_none))
            else {
                self.agenda.pop();
                continue;
            };
            let witness = node.region.witness.clone();
            let product = self.synthesis.core.product();
            let (hoped, after) =
                (position(product.task, hope), successors(product, &witness, hope));
            let is_hoped = after[open] == after[hoped];
            let found = match () {
                () if self.synthesis.rules_out(&witness, hope)? => Search::Dead,
                () if is_hoped => self.replay(id, &after[open])?,
                () => self.recover(id, &after[open])?,
            };
            let target = match found {
                Search::Found(target) => target,
                Search::Unknown => return Ok(false),
                Search::Dead => {
                    self.synthesis.rules_out(&witness, hope)?;
                    self.discard(id);
                    break;
                }
            };
            for outcome in (0..after.len()).filter(|&own| after[own] == after[open]) {
                self.synthesis.nodes.link(id, outcome, target);
            }
            if is_hoped {
                self.sequels.entry(id).and_modify(|own| own.last = target);
            }
            self.propagate(id)?;
        }
        Ok(true)
    }

    /// A node for the state after an outcome that `id` did not hope for.
    fn recover(&mut self, id: NodeId, state: &[Word]) -> Result<Search<NodeId>> {
        let (product, nodes) = (self.synthesis.core.product(), &self.synthesis.nodes.all);
        let furthest = nodes[id].rank + self.synthesis.control.tuned("setback", MAX_SETBACK, 0);
        let owed = remaining(product, state);
        let welcome = |node: &Node| node.rank <= furthest || node.owed <= owed;
        self.route(state, &[id, self.sequels[&id].last], &welcome)
    }

    /// The region that the hope of `id` led to has shrunk. The same steps still work from `state`,
    /// with nodes of their own, unless one of them is ruled out by now.
    fn replay(&mut self, id: NodeId, state: &[Word]) -> Result<Search<NodeId>> {
        self.synthesis.control.mark("policy plan replayed");
        let Synthesis { core, nodes, .. } = &mut *self.synthesis;
        let rank = nodes.all[id].rank;
        if let Some(found) = nodes.find(core.product(), state, |node| node.rank < rank) {
            return Ok(Search::Found(found));
        }
        let next = |own: &NodeId| self.sequels.get(own).map(|sequel| sequel.first);
        let steps = std::iter::successors(Some(self.sequels[&id].last), next);
        let mut plan: Vec<_> = steps.filter_map(|own| nodes.all[own].hope).collect();
        // A node is welcome if the steps to it and its rank stay below the rank of `id`.
        let (mut end, mut after) = (state.to_vec(), Vec::new());
        let mut lowest = 0;
        for (taken, &hope) in (1..).zip(&plan) {
            core.product().outcome(&end, hope, &mut after);
            std::mem::swap(&mut end, &mut after);
            lowest = rank - taken;
            if nodes.serving(core.product(), &end).any(|own| nodes.all[own].rank < lowest) {
                break;
            }
        }
        let welcome = &|node: &Node| node.rank < lowest;
        if !self.synthesis.vet(state, &mut plan, welcome)? {
            return Ok(Search::Dead);
        }
        self.adopt(state, &plan, welcome).map(Search::Found)
    }

    fn route(
        &mut self,
        state: &[Word],
        aims: &[NodeId],
        welcome: &Welcome<'_>,
    ) -> Result<Search<NodeId>> {
        let Synthesis { core, nodes, .. } = &mut *self.synthesis;
        if let Some(found) = nodes.find(core.product(), state, welcome) {
            return Ok(Search::Found(found));
        }
        Ok(match self.synthesis.plan(state, aims, welcome)? {
            Search::Found(plan) => Search::Found(self.adopt(state, &plan, welcome)?),
            Search::Dead => Search::Dead,
            Search::Unknown => Search::Unknown,
        })
    }

    /// Makes a node of each step of a vetted plan, and returns the first.
    fn adopt(
        &mut self,
        start: &[Word],
        plan: &[ActionId],
        welcome: &Welcome<'_>,
    ) -> Result<NodeId> {
        let Synthesis { core, nodes, control, .. } = &mut *self.synthesis;
        let (product, mut state, mut steps) = (core.product(), start.to_vec(), Vec::new());
        for &hope in plan {
            let mut after = successors(product, &state, hope);
            let hoped = position(product.task, hope);
            let twins: Vec<_> = after.iter().map(|own| *own == after[hoped]).collect();
            steps.push((std::mem::replace(&mut state, after.swap_remove(hoped)), hope, twins));
        }
        let end = nodes.find(product, &state, welcome);
        let mut next = end.ok_or_else(|| Error::internal("a weak plan ends nowhere"))?;
        let first_new = self.agenda.len();
        for (state, hope, twins) in steps.into_iter().rev() {
            let targets = twins.iter().map(|is_twin| is_twin.then_some(next)).collect();
            let id = nodes.add(product, state, hope, targets, control)?;
            self.sequels.insert(id, Sequel { first: next, last: next });
            self.agenda.push(id);
            next = id;
        }
        self.agenda[first_new..].reverse();
        Ok(next)
    }

    /// Shrinks the region of `id` to what its links need, and then those of the nodes before it.
    fn propagate(&mut self, id: NodeId) -> Result<()> {
        let Synthesis { core, nodes, control, .. } = &mut *self.synthesis;
        let mut pending = std::collections::BTreeSet::from([(0, id)]);
        while let Some((_, id)) = pending.pop_first() {
            if nodes.all[id].is_live && nodes.tighten(core.product(), id, control)? {
                pending.extend(nodes.all[id].sources.iter().map(|&own| (nodes.all[own].rank, own)));
            }
        }
        Ok(())
    }

    /// Removes a node, and all whose weak plans go through it.
    fn discard(&mut self, id: NodeId) {
        self.synthesis.control.mark("policy node discarded");
        let (nodes, mut pending) = (&mut self.synthesis.nodes.all, vec![id]);
        while let Some(id) = pending.pop() {
            nodes[id].is_live = false;
            for source in std::mem::take(&mut nodes[id].sources) {
                let lost = nodes[source].targets.iter_mut().filter(|own| **own == Some(id));
                lost.for_each(|target| *target = None);
                pending.extend((self.sequels[&source].last == id).then_some(source));
            }
        }
    }
}

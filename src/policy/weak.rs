//! Weak plans: from a state to a node or to acceptance, if every outcome is the one hoped for.

use super::dead_ends::DeadEnds;
use super::nodes::{Node, NodeId, Nodes};
use crate::automaton::PartialState;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::ActionId;
use crate::tide::{Core, Record, Verdict};

pub enum Search<T> {
    Found(T),
    /// It is proved that no policy starts in the state.
    Dead,
    Unknown,
}

impl From<Verdict> for Search<Vec<ActionId>> {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Solved(found) => Self::Found(found.plan),
            Verdict::Unsolvable => Self::Dead,
            Verdict::Unknown | Verdict::Suspended => Self::Unknown,
        }
    }
}

/// Whether a weak plan may end in a node.
pub type Welcome<'w> = dyn Fn(&Node) -> bool + 'w;

/// What the construction of either kind of policy works on.
pub struct Synthesis<'a, 't> {
    pub core: &'a mut Core<'t>,
    pub nodes: Nodes<'t>,
    pub dead_ends: DeadEnds,
    pub control: &'a Control,
    record: &'a mut Record,
}

impl<'a, 't> Synthesis<'a, 't> {
    pub fn new(core: &'a mut Core<'t>, control: &'a Control, record: &'a mut Record) -> Self {
        let nodes = Nodes::new(core.product().task);
        Self { core, nodes, dead_ends: DeadEnds::default(), control, record }
    }

    /// The first weak plan. It is shortened, as it is likely to be the policy's backbone.
    pub fn lucky_plan(&mut self, start: &[Word]) -> Result<Search<Vec<ActionId>>> {
        self.core.solve(start, self.control, self.record, &mut |_| Ok(())).map(Search::from)
    }

    /// A weak plan that has passed [`Self::vet`]. `aims` are nodes that are likely to be near.
    pub fn plan(
        &mut self,
        state: &[Word],
        aims: &[NodeId],
        welcome: &Welcome<'_>,
    ) -> Result<Search<Vec<ActionId>>> {
        loop {
            let mut found = self.search(state, aims, welcome)?;
            let Search::Found(plan) = &mut found else { return Ok(found) };
            if self.vet(state, plan, welcome)? {
                return Ok(found);
            }
        }
    }

    /// The cheap methods come first.
    fn search(
        &mut self,
        state: &[Word],
        aims: &[NodeId],
        welcome: &Welcome<'_>,
    ) -> Result<Search<Vec<ActionId>>> {
        if self.dead_ends.contains(self.core.product(), state) {
            return Ok(Search::Dead);
        }
        self.dead_ends.refresh(self.core);
        let Self { core, nodes, dead_ends, control, .. } = self;
        let product = core.product();
        let is_haven =
            &|own: &[Word]| nodes.serving(product, own).any(|id| welcome(&nodes.all[id]));
        if let Some(plan) = core.mend(state, is_haven, control)? {
            return Ok(Search::Found(plan));
        }
        if dead_ends.is_wary && dead_ends.detect(core, &nodes.regression, state, control)? {
            return Ok(Search::Dead);
        }
        let aim = |&id: &NodeId| {
            let region = &nodes.all[id].region;
            let open = region.automata.iter();
            let open = open.filter(|(id, set)| !set.contains(product.factor_state(state, *id)));
            let automata = open.map(|&(id, _)| (id, product.factor_state(&region.witness, id)));
            let (literals, automata) =
                (region.literals(product.task).collect(), automata.collect());
            PartialState { literals, automata, ..PartialState::default() }
        };
        let aims: Vec<_> = aims.iter().map(aim).collect();
        if !aims.is_empty()
            && let Some(plan) = core.repair(state, &aims, is_haven, control)?
        {
            return Ok(Search::Found(plan));
        }
        if !dead_ends.is_wary && dead_ends.detect(core, &nodes.regression, state, control)? {
            return Ok(Search::Dead);
        }
        let found = self.core.reach(state, self.control)?.resume(u64::MAX, self.record)?.into();
        if let Search::Dead = found {
            self.control.mark("dead end searched out");
            self.dead_ends.add(self.core.product(), state);
        }
        Ok(found)
    }

    /// Cuts a plan off at its first welcome node, and tells whether no step of the rest is ruled
    /// out. Once the task has shown that it has dead ends, each outcome is tested for one.
    pub fn vet(
        &mut self,
        start: &[Word],
        plan: &mut Vec<ActionId>,
        welcome: &Welcome<'_>,
    ) -> Result<bool> {
        let (mut state, mut next, mut is_sound) = (start.to_vec(), Vec::new(), true);
        for (at, &hope) in plan.iter().enumerate() {
            let Self { core, nodes, dead_ends, control, .. } = self;
            let product = core.product();
            let is_doubtful = dead_ends.is_wary && !product.restrictions.forbids(&state, hope);
            for other in product.task.outcomes(hope).filter(|&own| is_doubtful && own != hope) {
                if product.outcome(&state, other, &mut next)
                    && next != state
                    && nodes.serving(product, &next).next().is_none()
                    && !dead_ends.contains(product, &next)
                {
                    dead_ends.detect(core, &nodes.regression, &next, control)?;
                }
            }
            is_sound &= !self.rules_out(&state, hope)?;
            let (product, nodes) = (self.core.product(), &self.nodes);
            if !product.outcome(&state, hope, &mut next) {
                return Ok(false);
            }
            std::mem::swap(&mut state, &mut next);
            if product.is_accepting(&state)
                || nodes.serving(product, &state).any(|id| welcome(&nodes.all[id]))
            {
                plan.truncate(at + 1);
                break;
            }
        }
        Ok(is_sound)
    }

    pub fn rules_out(&mut self, state: &[Word], action: ActionId) -> Result<bool> {
        let Self { core, nodes, dead_ends, control, .. } = self;
        dead_ends.rules_out(core, &mut nodes.regression, state, action, control)
    }
}

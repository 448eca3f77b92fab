//! Short ways back to states that a driver has solved already, and why a state has no way on.

mod dead_end;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::core::Core;
use crate::automaton::{PartialState, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Interner;
use crate::base::work;
use crate::search::Exploration;
use crate::task::{ActionId, Expr};

/// The states of the blind search. It is for mishaps that a step or two put right.
const BLIND_STATES: usize = 200;
/// The states that a directed search evaluates without getting closer.
const DIRECTED_STATES: usize = 60;
/// What a step with several outcomes counts, as each of the others will need a repair in turn.
const RISKY_STEP: u32 = 2;

/// Tells the states in which a repair may end, besides acceptance.
pub type IsHaven<'h> = dyn Fn(&[Word]) -> bool + 'h;

/// A state's distance from the aim, if it has one, and whether each of these actions is preferred.
type Guide<'g> = dyn FnMut(&[Word], &[ActionId], &mut Vec<bool>) -> Result<Option<u32>> + 'g;

impl Core<'_> {
    /// A cheapest plan to a haven, if one is very near. Failure proves nothing.
    pub fn mend(
        &self,
        start: &[Word],
        is_haven: &IsHaven<'_>,
        control: &Control,
    ) -> Result<Option<Vec<ActionId>>> {
        let patience = control.tuned("blind repair", BLIND_STATES, 0);
        search(self.product(), start, is_haven, &mut |_, _, _| Ok(Some(0)), patience, control)
    }

    /// A plan to a haven, by greedy searches towards `aims`, nearest first. Failure proves nothing.
    pub fn repair(
        &self,
        start: &[Word],
        aims: &[PartialState],
        is_haven: &IsHaven<'_>,
        control: &Control,
    ) -> Result<Option<Vec<ActionId>>> {
        let (product, relaxation) = (self.product(), self.context(control)?.relaxation);
        let (mut exploration, mut targets) = (Exploration::new(product, relaxation), Vec::new());
        for PartialState { literals, automata, .. } in aims {
            let mut target = relaxation.target(&Expr::True);
            let explicit =
                automata.iter().filter(|own| product.factors[own.0].explicit().is_some());
            target.nodes.extend(explicit.filter_map(|&(id, at)| relaxation.state_node(id, at)));
            target.nodes.extend(literals.iter().filter_map(|&literal| relaxation.node(literal)));
            let distance = exploration.evaluate(start, &target, control)?;
            targets.extend(distance.map(|distance| (distance, target)));
        }
        targets.sort_by_key(|&(distance, _)| distance);
        let patience = control.tuned("directed repair", DIRECTED_STATES, 1);
        for (_, target) in &targets {
            let guide: &mut Guide<'_> = &mut |state, actions, preferred| {
                let distance = exploration.evaluate(state, target, control)?;
                preferred.extend(actions.iter().map(|&action| exploration.prefers(action)));
                Ok(distance)
            };
            if let Some(plan) = search(product, start, is_haven, guide, patience, control)? {
                control.mark("directed repair");
                return Ok(Some(plan));
            }
        }
        Ok(None)
    }
}

/// Lazy best-first search, preferred actions first. It gives up after `patience` idle states.
fn search(
    product: &Product<'_>,
    start: &[Word],
    is_haven: &IsHaven<'_>,
    guide: &mut Guide<'_>,
    patience: usize,
    control: &Control,
) -> Result<Option<Vec<ActionId>>> {
    let (mut states, mut parents) = (Interner::default(), vec![None]);
    let (mut queue, mut actions, mut preferred) = (BinaryHeap::new(), Vec::new(), Vec::new());
    let (mut state, mut cost, mut best, mut last_progress) = (start.to_vec(), 0, u32::MAX, 0);
    states.intern(start);
    for number in 0.. {
        control.count_state();
        product.applicable(&state, &mut actions);
        control.charge(work::EXPANSION + work::TEST * actions.len())?;
        preferred.clear();
        if let Some(distance) = guide(&state, &actions, &mut preferred)? {
            if distance < best {
                (best, last_progress) = (distance, number);
            }
            queue.extend(actions.iter().enumerate().map(|(at, &action)| {
                let is_risky = product.task.outcomes(action).nth(1).is_some();
                let cost = cost + if is_risky { RISKY_STEP } else { 1 };
                Reverse((preferred.get(at) != Some(&true), distance, cost, number, action))
            }));
        }
        if number - last_progress >= patience {
            break;
        }
        let step = loop {
            let Some(Reverse((.., total, parent, action))) = queue.pop() else { return Ok(None) };
            control.charge(product.step_work())?;
            if product.successor(states.get(parent), action, &mut state) && states.intern(&state).1
            {
                cost = total;
                break (parent, action);
            }
        };
        parents.push(Some(step));
        if product.is_accepting(&state) || is_haven(&state) {
            let steps = std::iter::successors(Some(step), |&(parent, _)| parents[parent]);
            let mut plan: Vec<_> = steps.map(|(_, action)| action).collect();
            plan.reverse();
            return Ok(Some(plan));
        }
    }
    Ok(None)
}

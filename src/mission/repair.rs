//! Mending a plan that no longer works: follow it to where it breaks, and bridge the gap.
//!
//! A repair is only ever a plan, found within a small budget. If there is none, the core plans anew.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Interner;
use crate::pddl::Binding;
use crate::task::ActionId;

/// A bridge is looked for among this many states around the break.
const STATES_PER_BRIDGE: usize = 2_000;
/// A plan with more breaks than this is not worth keeping.
const MAX_BRIDGES: usize = 8;
/// Trying out the ways to rejoin may take as long as following the whole plan this many times.
const MAX_PASSES: usize = 200;

/// The last plan of a mission, in terms that outlast a grounding.
#[derive(Clone, Default)]
pub struct Earlier {
    /// For each step, its position in `Model::schemas` and its arguments.
    pub steps: Arc<[(usize, Binding)]>,
    /// How many of them have been taken.
    pub done: usize,
}

/// A plan from the product's start that keeps much of `earlier`.
pub fn repair(
    product: &Product<'_>,
    earlier: &Earlier,
    control: &Control,
) -> Result<Option<Vec<ActionId>>> {
    let mut ids = FxHashMap::from_iter(earlier.steps.iter().map(|own| ((own.0, &own.1[..]), None)));
    for (number, action) in product.task.actions.iter().enumerate() {
        if let Some(id) = ids.get_mut(&(action.schema.index(), &action.arguments[..])) {
            *id = Some(ActionId::new(number));
        }
    }
    let old = Vec::from_iter(earlier.steps.iter().map(|own| ids[&(own.0, &own.1[..])]));
    let mut positions = FxHashMap::<_, Vec<_>>::default();
    for (at, action) in old.iter().enumerate().rev() {
        action.iter().for_each(|&action| positions.entry(action).or_default().push(at));
    }
    let steps = MAX_PASSES * old.len() + MAX_BRIDGES * STATES_PER_BRIDGE * 10;
    let plan = control.within((steps * product.step_work()) as u64, |control| {
        Mender { product, old, positions, control }.mend(earlier.done)
    })?;
    Ok(plan.flatten().map(|plan| without_cycles(product, plan)))
}

struct Mender<'a> {
    product: &'a Product<'a>,
    /// `None` for a step that is no longer an action of the task.
    old: Vec<Option<ActionId>>,
    /// Where each action occurs in it, last first.
    positions: FxHashMap<ActionId, Vec<usize>>,
    control: &'a Control,
}

/// Steps that lead from a break to where the old plan can be taken up again.
struct Bridge {
    steps: Vec<ActionId>,
    rejoins: usize,
}

impl Mender<'_> {
    fn mend(&self, mut position: usize) -> Result<Option<Vec<ActionId>>> {
        let (mut state, mut plan) = (self.product.start.clone(), Vec::new());
        for _ in 0..=MAX_BRIDGES {
            let broken = self.follow(&mut state, position)?;
            plan.extend(self.old[position..broken].iter().flatten());
            if self.product.is_goal(&state) {
                return Ok(Some(plan));
            }
            let Some(Bridge { steps, rejoins }) = self.bridge(&state, broken)? else { break };
            for &action in &steps {
                self.product.successor(&state.clone(), action, &mut state);
            }
            plan.extend(steps);
            position = rejoins;
        }
        Ok(None)
    }

    /// Follows the old plan from `position` until it breaks or the goal is met, and says how far.
    fn follow(&self, state: &mut Vec<Word>, mut position: usize) -> Result<usize> {
        let mut next = Vec::new();
        while let Some(&Some(action)) = self.old.get(position) {
            self.control.charge(self.product.step_work())?;
            if self.product.is_goal(state)
                || !self.product.task.actions[action].is_applicable(state)
                || !self.product.successor(state, action, &mut next)
            {
                break;
            }
            std::mem::swap(state, &mut next);
            position += 1;
        }
        Ok(position)
    }

    /// The shortest bridge after which the old plan reaches the goal or, if there is none, the one
    /// after which it gets furthest before it breaks again.
    fn bridge(&self, from: &[Word], broken: usize) -> Result<Option<Bridge>> {
        let (mut seen, mut parents) = (Interner::default(), vec![None]);
        seen.intern(from);
        let (mut applicable, mut next, mut best) = (Vec::new(), Vec::new(), None);
        let (mut furthest, mut at) = (broken, 0);
        'search: while at < seen.len().min(STATES_PER_BRIDGE) {
            let state = seen.get(at).to_vec();
            if self.product.is_goal(&state) {
                best = Some((at, self.old.len()));
                break;
            }
            self.product.applicable(&state, &mut applicable);
            for &action in &applicable {
                for &position in self.positions.get(&action).into_iter().flatten() {
                    let mut end = state.clone();
                    let reached = self.follow(&mut end, position)?;
                    if self.product.is_goal(&end) {
                        best = Some((at, position));
                        break 'search;
                    }
                    if reached > furthest.max(position) && reached < self.old.len() {
                        (furthest, best) = (reached, Some((at, position)));
                    }
                }
                self.control.charge(self.product.step_work())?;
                if self.product.successor(&state, action, &mut next) && seen.intern(&next).1 {
                    parents.push(Some((at, action)));
                }
            }
            at += 1;
        }
        Ok(best.map(|(end, rejoins)| {
            let back = std::iter::successors(parents[end], |&(parent, _)| parents[parent]);
            let mut steps = Vec::from_iter(back.map(|(_, action)| action));
            steps.reverse();
            Bridge { steps, rejoins }
        }))
    }
}

/// A bridge often starts by walking back the way that the old plan came.
fn without_cycles(product: &Product<'_>, plan: Vec<ActionId>) -> Vec<ActionId> {
    let (mut states, mut state) = (Interner::default(), product.start.clone());
    let mut visits = vec![states.intern(&state).0];
    for &action in &plan {
        product.successor(&state.clone(), action, &mut state);
        visits.push(states.intern(&state).0);
    }
    let last_visit = FxHashMap::from_iter(visits.iter().enumerate().map(|(at, &id)| (id, at)));
    let (mut kept, mut at) = (Vec::new(), last_visit[&visits[0]]);
    while at < plan.len() {
        kept.push(plan[at]);
        at = last_visit[&visits[at + 1]];
    }
    kept
}

//! Nakhost and Müller's plan neighbourhood graph search: grow a graph around the states of a plan,
//! breadth first, and take the cheapest way through it. It finds the short cuts across the joints
//! between subplans.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};
use crate::task::ActionId;

/// The graph stops growing at this many words of states.
const MAX_WORDS: usize = 1 << 25;
/// The words that a state takes besides its own, and that an arc takes.
const STATE_WORDS: usize = 8;
const ARC_WORDS: usize = 3;
/// The work of storing a successor, besides reading it twice, and of taking a state from the queue.
const STORING_WORK: usize = 80;
const POP_WORK: usize = 20;
/// Listing the applicable actions is as much work as this many successors.
const LISTING_STEPS: usize = 2;

pub fn cheapest_nearby(
    product: &Product<'_>,
    start: &[Word],
    plan: &[ActionId],
    allowance: u64,
    control: &Control,
) -> Result<Option<Vec<ActionId>>> {
    let (mut states, mut arcs) = (Interner::<Word>::default(), Vec::new());
    let (mut state, mut next) = (start.to_vec(), Vec::new());
    let (mut from, _) = states.intern(&state);
    for &action in plan {
        product.successor(states.get(from), action, &mut next);
        let (to, _) = states.intern(&next);
        arcs.push((from as u32, action, to as u32));
        from = to;
    }
    let step_work = STORING_WORK + product.step_work() + 2 * state.len();
    let (end, mut applicable) = (control.work().saturating_add(allowance), Vec::new());
    let mut from = 0;
    while from < states.len()
        && control.work() < end
        && states.len() * (state.len() + STATE_WORDS) + ARC_WORDS * arcs.len() < MAX_WORDS
    {
        state.copy_from_slice(states.get(from));
        product.applicable(&state, &mut applicable);
        control.charge((applicable.len() + LISTING_STEPS) * step_work)?;
        for &action in &applicable {
            if product.successor(&state, action, &mut next) {
                arcs.push((from as u32, action, states.intern(&next).0 as u32));
            }
        }
        from += 1;
    }

    let arcs = Lists::group(
        states.len(),
        arcs.iter().map(|&(from, action, to)| (from as usize, (action, to))),
    );
    let mut best = vec![(u64::MAX, 0u32); states.len()];
    let mut parents = vec![None; states.len()];
    best[0] = (0, 0);
    let mut queue = BinaryHeap::from([Reverse((best[0], 0))]);
    let mut cheapest: Option<((u64, u32), usize)> = None;
    while let Some(Reverse((distance, node))) = queue.pop() {
        control.charge(POP_WORK)?;
        if distance > best[node] {
            continue;
        }
        if cheapest.is_some_and(|(least, _)| distance >= least) {
            break;
        }
        if product.is_goal(states.get(node)) {
            let total = (distance.0 + product.stop_cost(states.get(node)), distance.1);
            cheapest = Some(cheapest.map_or((total, node), |known| known.min((total, node))));
        }
        for &(action, to) in arcs.get(node) {
            let (further, to) = (
                (distance.0 + product.step_cost(states.get(node), action), distance.1 + 1),
                to as usize,
            );
            if further < best[to] {
                (best[to], parents[to]) = (further, Some((node, action)));
                queue.push(Reverse((further, to)));
            }
        }
    }
    Ok(cheapest.map(|(_, end)| {
        let links =
            std::iter::successors(parents[end], |&(parent, _): &(usize, ActionId)| parents[parent]);
        let mut found: Vec<_> = links.map(|(_, action)| action).collect();
        found.reverse();
        found
    }))
}

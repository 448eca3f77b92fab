//! Goal distances in a complete table, and the least costs that keep them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::pattern::Layout;
use super::projection::OperatorId;
use super::table::Table;
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::lists::{Interner, Lists};
use crate::task::ActionId;

pub type Distance = u32;
pub const DEAD: Distance = Distance::MAX;
/// Longer distances are cut to this, which leaves room to add two.
const FARTHEST: Distance = Distance::MAX / 4;
/// The saturated cost of an operator that is on no way to a goal. It frees all of any cost.
const UNUSED: i64 = -(FARTHEST as i64);

/// What is kept of a table for estimates.
pub struct Abstraction {
    layout: Layout,
    states: Interner<Word>,
    goals: Vec<u32>,
    incoming: Lists<(OperatorId, u32)>,
    loops: Vec<bool>,
    actions: Lists<ActionId>,
    is_dead: Vec<bool>,
}

impl Abstraction {
    /// `None` if the table has not kept its arcs.
    pub fn new(table: Table) -> Option<Self> {
        let incoming = table.incoming()?;
        let Table { projection, states, goals, loops, .. } = table;
        let (layout, actions) = (projection.layout, projection.actions);
        let mut is_dead = vec![true; states.len()];
        let mut pending = goals.clone();
        while let Some(state) = pending.pop() {
            if std::mem::take(&mut is_dead[state as usize]) {
                pending.extend(incoming.get(state as usize).iter().map(|&(_, from)| from));
            }
        }
        Some(Self { layout, states, goals, incoming, loops, actions, is_dead })
    }

    /// About the work of [`distances`](Self::distances), and also of [`saturated`](Self::saturated).
    pub fn size(&self) -> usize {
        self.incoming.total_items() + 4 * self.states.len() + self.actions.total_items()
    }

    pub fn lookup_work(&self) -> usize {
        self.layout.lookup_work()
    }

    /// The number of a product state, which must be reachable from the table's start.
    #[inline]
    pub fn find(
        &self,
        product: &Product<'_>,
        state: &[Word],
        key: &mut Vec<Word>,
    ) -> Option<usize> {
        self.layout.project(product, state, key);
        self.states.find(key)
    }

    /// The distance of each state, given what each action costs. None is more than that of
    /// `perimeter`. A step that changes nothing visible is free.
    pub fn distances(&self, costs: &[i64], perimeter: Option<usize>) -> Vec<Distance> {
        let cheapest = |actions: &[ActionId]| actions.iter().map(|&action| costs[action]).min();
        let costs = self.actions.iter().map(|own| cheapest(own).unwrap_or(0));
        let costs: Vec<_> = costs.map(|cost| cost.min(FARTHEST.into()) as Distance).collect();
        let (mut distances, mut queue) = (vec![DEAD; self.states.len()], BinaryHeap::new());
        let (mut level, mut current) = (0, self.goals.clone());
        current.iter().for_each(|&goal| distances[goal as usize] = 0);
        while perimeter.is_none_or(|state| distances[state] > level) {
            let Some(state) = current.pop().or_else(|| {
                let Reverse((distance, state)) = queue.pop()?;
                level = distance;
                Some(state)
            }) else {
                break;
            };
            if distances[state as usize] < level {
                continue;
            }
            for &(operator, from) in self.incoming.get(state as usize) {
                let further = FARTHEST.min(level + costs[operator]);
                if further < distances[from as usize] {
                    distances[from as usize] = further;
                    if further == level {
                        current.push(from);
                    } else {
                        queue.push(Reverse((further, from)));
                    }
                }
            }
        }
        for (distance, &is_dead) in distances.iter_mut().zip(&self.is_dead) {
            *distance = if is_dead { DEAD } else { level.min(*distance) };
        }
        distances
    }

    /// Each action that changes something visible, with the least cost under which
    /// `distances` stay lower bounds. It is negative if the action only leads away from the goal.
    pub fn saturated(
        &self,
        distances: &[Distance],
    ) -> impl Iterator<Item = (ActionId, i64)> + use<'_> {
        let mut needed: Vec<_> =
            self.loops.iter().map(|&own| if own { 0 } else { UNUSED }).collect();
        for (sources, &to) in self.incoming.iter().zip(distances).filter(|own| *own.1 != DEAD) {
            for &(operator, from) in sources {
                let gain = i64::from(distances[from as usize]) - i64::from(to);
                needed[operator] = needed[operator].max(gain);
            }
        }
        let operators = self.actions.iter().zip(needed);
        operators.flat_map(|(actions, cost)| actions.iter().map(move |&action| (action, cost)))
    }
}

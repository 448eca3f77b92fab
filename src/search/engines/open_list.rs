//! The queues of a lazy greedy search.

use std::collections::{BTreeMap, VecDeque};

use crate::search::space::Vertex;
use crate::task::ActionId;

/// How many turns the preferred queues gain when a heuristic reaches a new low. LAMA's 1000
/// starves the other queues when a helpful-looking action has led into a dead end.
const BOOST: i64 = 20;

/// An expanded state, and the part of the action pool that is still to be tried from it.
#[derive(Clone, Copy)]
pub struct Entry {
    pub parent: Vertex,
    pub next: usize,
    pub end: usize,
}

#[derive(Default)]
struct Queue {
    buckets: BTreeMap<u64, VecDeque<Entry>>,
    turns: i64,
    is_preferred: bool,
}

/// Several queues that take turns, each first in, first out among equal keys.
pub struct OpenList {
    queues: Vec<Queue>,
    /// The applicable actions of every expanded state.
    pool: Vec<ActionId>,
}

impl OpenList {
    /// One queue for each flag, which tells whether it gets the boosts.
    pub fn new(preferred: &[bool]) -> Self {
        let queue = |&is_preferred| Queue { is_preferred, ..Queue::default() };
        Self { queues: preferred.iter().map(queue).collect(), pool: Vec::new() }
    }

    /// Stores the actions of `parent`, and returns an entry for the preferred ones and one for all,
    /// the preferred first. An entry can go into any number of queues.
    pub fn entries(
        &mut self,
        parent: Vertex,
        actions: &[ActionId],
        is_preferred: impl Fn(ActionId) -> bool,
    ) -> [Entry; 2] {
        let next = self.pool.len();
        [true, false].map(|wanted| {
            self.pool.extend(actions.iter().filter(|&&action| is_preferred(action) == wanted));
            Entry { parent, next, end: self.pool.len() }
        })
    }

    pub fn push(&mut self, queue: usize, key: u64, entry: Entry) {
        if entry.next < entry.end {
            self.queues[queue].buckets.entry(key).or_default().push_back(entry);
        }
    }

    pub fn pop(&mut self) -> Option<(Vertex, ActionId)> {
        let queue = self
            .queues
            .iter_mut()
            .filter(|queue| !queue.buckets.is_empty())
            .min_by_key(|queue| queue.turns)?;
        queue.turns += 1;
        let mut bucket = queue.buckets.first_entry()?;
        let entry = bucket.get_mut().front_mut()?;
        let popped = (entry.parent, self.pool[entry.next]);
        entry.next += 1;
        if entry.next == entry.end {
            bucket.get_mut().pop_front();
            if bucket.get().is_empty() {
                bucket.remove();
            }
        }
        Some(popped)
    }

    pub fn boost(&mut self) {
        self.queues
            .iter_mut()
            .filter(|queue| queue.is_preferred)
            .for_each(|queue| queue.turns -= BOOST);
    }
}

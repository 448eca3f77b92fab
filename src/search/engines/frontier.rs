//! Which state a greedy search tries next. Several orders take turns, as each gets stuck where
//! another does not.

use rustc_hash::FxHashMap;

use super::open_list::OpenList;
use crate::base::error::Result;
use crate::base::work;
use crate::search::heuristics::landmarks::Landmarks;
use crate::search::heuristics::novelty::Novelty;
use crate::search::heuristics::records::Records;
use crate::search::relaxed::exploration::Exploration;
use crate::search::relaxed::relaxation::Target;
use crate::search::space::{SearchSpace, Vertex};
use crate::search::subproblem::Subproblem;
use crate::task::ActionId;

/// The orders. The first three also have a queue for preferred actions alone.
#[derive(Clone, Copy)]
enum Order {
    /// By the length of the relaxed plan.
    Distance,
    /// By the landmarks still to be reached.
    Landmarks,
    /// By novelty among the states with as many landmarks to go, shallow states first.
    Novelty,
    /// Evenly over all pairs of depth and distance, to get out of dead ends that look promising.
    Variety,
    /// With numbers, the states that set a [record](Records), shallow ones first.
    Records,
}

/// Each order's queue of preferred actions, then its queue of all.
const IS_PREFERRED: [bool; 10] = [true, false, true, false, true, false, true, false, true, false];

/// What the orders beyond [`Order::Distance`] remember.
#[derive(Default)]
struct Statistics {
    landmarks: Option<Landmarks>,
    novelty: Novelty,
    records: Option<Records>,
    /// Each vertex's depth and landmark count.
    vertices: Vec<(u32, u32)>,
    kinds: FxHashMap<(u32, u32), u32>,
}

pub struct Frontier {
    open: OpenList,
    statistics: Option<Statistics>,
    /// The lowest distance and landmark count so far.
    best: [u32; 2],
    actions: Vec<ActionId>,
}

/// A vertex that `exploration` has just evaluated.
#[derive(Clone, Copy)]
pub struct Evaluated {
    pub vertex: Vertex,
    pub parent: Vertex,
    pub distance: u32,
}

fn key(major: u32, minor: u32) -> u64 {
    u64::from(major) << 32 | u64::from(minor)
}

impl Frontier {
    /// With `is_rich` all orders are used, else only the distance, which has no start-up cost.
    pub fn new(is_rich: bool) -> Self {
        let open = OpenList::new(&IS_PREFERRED[..if is_rich { IS_PREFERRED.len() } else { 2 }]);
        Self {
            open,
            statistics: is_rich.then(Statistics::default),
            best: [u32::MAX; 2],
            actions: Vec::new(),
        }
    }

    pub fn pop(&mut self) -> Option<(Vertex, ActionId)> {
        self.open.pop()
    }

    /// Queues the actions of a vertex. Tells whether it is the best so far by some measure.
    pub fn add(
        &mut self,
        subproblem: &Subproblem<'_>,
        target: &Target,
        space: &SearchSpace,
        exploration: &Exploration<'_>,
        evaluated: Evaluated,
    ) -> Result<bool> {
        let Evaluated { vertex, parent, distance } = evaluated;
        let state = &*space.state(vertex);
        subproblem.expand(state, &mut self.actions)?;
        let entries =
            self.open.entries(vertex, &self.actions, |action| exploration.prefers(action));
        let mut push = |order: Order, key: u64| {
            let first = usize::from(matches!(order, Order::Variety | Order::Records));
            (first..2).for_each(|at| self.open.push(2 * order as usize + at, key, entries[at]));
        };
        push(Order::Distance, distance.into());
        let mut count = 0;
        if let Some(Statistics { landmarks, novelty, records, vertices, kinds }) =
            &mut self.statistics
        {
            let landmarks = match landmarks {
                Some(landmarks) => landmarks,
                none => {
                    *records = Records::new(subproblem, exploration);
                    none.insert(Landmarks::find(subproblem, target, exploration)?)
                }
            };
            count = landmarks.count(vertex, parent, exploration);
            push(Order::Landmarks, count.into());

            vertices.resize(vertex.index() + 1, (0, u32::MAX));
            let (depth, seen) = (
                vertices[parent].0 + 1,
                (vertices[parent].1 == count).then(|| space.state(parent)),
            );
            vertices[vertex] = (depth, count);
            subproblem
                .control
                .charge(work::RECORD + work::EXPANSION + Novelty::work(state, seen.is_some()))?;
            push(
                Order::Novelty,
                key(
                    novelty.record(subproblem.product.task, count, state, seen.as_deref()) << 28
                        | count,
                    depth,
                ),
            );

            if records
                .as_mut()
                .is_some_and(|own| own.is_broken_by(&subproblem.product.task.facts.numbers, state))
            {
                push(Order::Records, depth.into());
            }
            let earlier = kinds.entry((depth, distance)).or_default();
            *earlier += 1;
            push(Order::Variety, key(*earlier, distance));
        }
        let is_best = distance < self.best[0] || count < self.best[1];
        if is_best {
            self.best = [distance.min(self.best[0]), count.min(self.best[1])];
            self.open.boost();
        }
        Ok(is_best)
    }
}

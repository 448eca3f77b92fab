//! A smaller graph with the same additive costs.
//!
//! The actions that achieve one fact mostly differ in a few preconditions, and facts share those
//! differences: a truck loads a parcel at any place, with any capacity left. Writing each fact's
//! achievers as a formula with the common parts factored out, and equal parts shared, turns the
//! product of such choices into their sum.

use smallvec::SmallVec;

use super::graph::{Graph, NodeId, OperatorId, Operators, Role};
use crate::base::bits;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};
use crate::pddl::ObjectId;
use crate::task::Action;

/// Longer preconditions are not searched for subsets that make them redundant.
const MAX_SUBSET_SEARCH: usize = 7;

/// What looking at an achiever counts, and each of its preconditions.
const ACHIEVER_WORK: usize = 30;
const PRECONDITION_WORK: usize = 20;

pub struct Factored {
    /// The nodes of the original graph keep their numbers.
    pub graph: Graph,
    originals: Originals,
}

impl Factored {
    /// `None` if it would not be much smaller. `objects` gives the arguments of each node's fact.
    pub fn new(
        original: &Graph,
        actions: &[Action],
        objects: &[&[ObjectId]],
        control: &Control,
    ) -> Result<Option<Self>> {
        let mut builder = Builder {
            operators: Operators::default(),
            first_new: original.node_count(),
            conjunctions: Interner::default(),
            disjunctions: Interner::default(),
        };
        let (mut originals, mut tops, mut ordered) = (Originals::default(), Vec::new(), Vec::new());
        for effect in NodeId::all(original.node_count()) {
            let (mut sets, mut lengths) = (Lists::default(), 0u64);
            // Operators come by number of preconditions, so subsets are seen first.
            for &operator in original.achievers.get(effect.index()) {
                let (needs, role) =
                    (original.preconditions.get(operator.index()), original.roles[operator]);
                control.charge(ACHIEVER_WORK + PRECONDITION_WORK * needs.len())?;
                let Some(action) = role.action() else {
                    builder.operators.add(role, needs.iter().copied(), [effect]);
                    continue;
                };
                if !needs.contains(&effect)
                    && !originals.has_subset(needs, effect, lengths)
                    && originals.insert(needs, effect, operator)
                {
                    needs.clone_into(&mut ordered);
                    ordered.sort_by_key(|&node| {
                        parameter_of(&actions[action], objects[node], objects[effect])
                    });
                    sets.push(ordered.iter().copied());
                    lengths |= 1 << needs.len().min(63);
                }
            }
            let mut sets: Vec<_> = sets.iter().collect();
            sets.sort_unstable();
            tops.extend(
                builder.options(&sets, 0).into_iter().map(|option| (option.index(), effect)),
            );
        }
        let graph = builder.finish(tops);
        let is_worthwhile = 4 * graph.size() < 3 * original.size();
        Ok(control.tuned("factoring", is_worthwhile, true).then_some(Self { graph, originals }))
    }

    /// The original operator with this effect and these preconditions, in any order.
    pub fn original(&self, effect: NodeId, preconditions: &mut Vec<NodeId>) -> Option<OperatorId> {
        preconditions.sort_unstable();
        preconditions.push(effect);
        self.originals.keys.find(preconditions).map(|key| self.originals.operators[key])
    }
}

/// The last parameter that a precondition depends on and the effect does not fix. In this order,
/// the preconditions on one parameter stand side by side, so that it can be factored out.
fn parameter_of(action: &Action, precondition: &[ObjectId], effect: &[ObjectId]) -> Option<usize> {
    let free = precondition.iter().filter(|object| !effect.contains(object));
    free.filter_map(|object| action.arguments.iter().position(|own| own == object)).max()
}

/// The operators of the original graph, by their preconditions in order and then one effect.
#[derive(Default)]
struct Originals {
    keys: Interner<NodeId>,
    operators: Vec<OperatorId>,
}

fn key(
    needs: impl Iterator<Item = NodeId>,
    effect: NodeId,
) -> SmallVec<[NodeId; MAX_SUBSET_SEARCH + 1]> {
    needs.chain([effect]).collect()
}

impl Originals {
    /// False if an operator with this key is known.
    fn insert(&mut self, needs: &[NodeId], effect: NodeId, operator: OperatorId) -> bool {
        let (_, is_new) = self.keys.intern(&key(needs.iter().copied(), effect));
        self.operators.extend(is_new.then_some(operator));
        is_new
    }

    /// Whether some achiever of `effect` needs only a part of `needs`. Bit n of `lengths` tells
    /// whether any needs n nodes.
    fn has_subset(&self, needs: &[NodeId], effect: NodeId, lengths: u64) -> bool {
        if needs.len() > MAX_SUBSET_SEARCH || lengths & ((1 << needs.len()) - 1) == 0 {
            return false;
        }
        let mut subsets =
            (0..(1u64 << needs.len()) - 1).filter(|subset| lengths >> subset.count_ones() & 1 == 1);
        subsets.any(|subset| {
            self.keys.find(&key(bits::ones_in(0, subset).map(|at| needs[at]), effect)).is_some()
        })
    }
}

crate::base::ids::ids! {
    ConjunctionId;
}

struct Builder {
    operators: Operators,
    first_new: usize,
    conjunctions: Interner<NodeId>,
    disjunctions: Interner<ConjunctionId>,
}

impl Builder {
    /// `tops` pairs the number of a conjunction with a node that it achieves.
    fn finish(mut self, tops: Vec<(usize, NodeId)>) -> Graph {
        let effects = Lists::group(self.conjunctions.len(), tops.into_iter());
        for (conjunction, effects) in effects.iter().enumerate().filter(|own| !own.1.is_empty()) {
            // Which action it stands for is only known once the disjunctions are decided.
            let needs = self.conjunctions.get(conjunction).iter().copied();
            self.operators.add(Role::Action(Default::default()), needs, effects.iter().copied());
        }
        Graph::new(self.operators, self.first_new + self.disjunctions.len())
    }

    fn conjunction(&mut self, nodes: &[NodeId]) -> ConjunctionId {
        ConjunctionId::new(self.conjunctions.intern(nodes).0)
    }

    /// Conjunctions of which one holds exactly if one of the sorted `sets` does, from position
    /// `from` on.
    fn options(&mut self, sets: &[&[NodeId]], from: usize) -> Vec<ConjunctionId> {
        let (Some(first), Some(last)) = (sets.first(), sets.last()) else { return Vec::new() };
        if sets.len() == 1 || first.len() == from {
            return vec![self.conjunction(&first[from..])];
        }
        let shared = first[from..].iter().zip(&last[from..]).take_while(|(a, b)| a == b).count();
        if shared > 0 {
            let rest = self.all_options(sets, from + shared);
            return vec![self.conjunction(
                &[&first[from..from + shared], self.conjunctions.get(rest.index())].concat(),
            )];
        }
        // The first nodes that are followed by the same rest become one disjunction.
        let branch = |group: &[&[NodeId]]| (self.all_options(group, from + 1), group[0][from]);
        let mut branches: Vec<_> = sets.chunk_by(|a, b| a[from] == b[from]).map(branch).collect();
        branches.sort_unstable();
        let option = |group: &[(ConjunctionId, NodeId)]| {
            let heads: Vec<_> = group.iter().map(|&(_, head)| self.conjunction(&[head])).collect();
            let head = self.either(&heads);
            self.conjunction(
                &[self.conjunctions.get(head.index()), self.conjunctions.get(group[0].0.index())]
                    .concat(),
            )
        };
        branches.chunk_by(|a, b| a.0 == b.0).map(option).collect()
    }

    fn all_options(&mut self, sets: &[&[NodeId]], from: usize) -> ConjunctionId {
        let options = deep(|| self.options(sets, from));
        self.either(&options)
    }

    fn either(&mut self, options: &[ConjunctionId]) -> ConjunctionId {
        if let [only] = *options {
            return only;
        }
        let (number, is_new) = self.disjunctions.intern(options);
        let node = NodeId::new(self.first_new + number);
        for option in options.iter().filter(|_| is_new) {
            self.operators.add(
                Role::Inference,
                self.conjunctions.get(option.index()).iter().copied(),
                [node],
            );
        }
        self.conjunction(&[node])
    }
}

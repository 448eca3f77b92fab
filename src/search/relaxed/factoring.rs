//! A smaller graph with the same additive costs.
//!
//! The actions that achieve one fact mostly differ in a few preconditions, and facts share those
//! differences: a truck loads a parcel at any place, with any capacity left. Writing each fact's
//! achievers as a formula with the common parts factored out, and equal parts shared, turns the
//! product of such choices into their sum.

use super::graph::{Graph, NodeId, OperatorId, Operators, Role};
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};
use crate::pddl::ObjectId;
use crate::task::Action;

/// Longer preconditions are not searched for subsets that make them redundant.
const MAX_SUBSET_SEARCH: usize = 7;

pub struct Factored {
    /// The nodes of the original graph keep their numbers.
    pub graph: Graph,
    /// An effect after its preconditions, and the original operator for each such list.
    keys: Interner<NodeId>,
    originals: Vec<OperatorId>,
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
        let (mut keys, mut originals, mut key) = (Interner::default(), Vec::new(), Vec::new());
        let mut tops = Vec::new();
        for effect in NodeId::all(original.node_count()) {
            let (mut sets, mut lengths) = (Lists::default(), 0u64);
            // Operators come by number of preconditions, so subsets are seen first.
            for &operator in original.achievers.get(effect.index()) {
                let needs = original.preconditions.get(operator.index());
                control.charge(30 + 20 * needs.len())?;
                let Some(action) = original.roles[operator].action() else {
                    builder.operators.add(
                        original.roles[operator],
                        needs.iter().copied(),
                        [effect],
                    );
                    continue;
                };
                if !needs.contains(&effect) && !has_subset(&keys, needs, effect, lengths, &mut key)
                {
                    key.clear();
                    key.extend(needs.iter().chain([&effect]));
                    if keys.intern(&key).1 {
                        originals.push(operator);
                        // Preconditions on the same parameter go side by side, after those that
                        // the effect fixes, so that each parameter can be factored out.
                        let rank = |object| {
                            let position =
                                actions[action].arguments.iter().position(|own| own == object);
                            position.filter(|_| !objects[effect].contains(object))
                        };
                        key.pop();
                        key.sort_by_key(|&node| objects[node].iter().filter_map(rank).max());
                        sets.push(key.iter().copied());
                        lengths |= 1 << needs.len().min(63);
                    }
                }
            }
            let mut sets: Vec<_> = sets.iter().collect();
            sets.sort_unstable();
            tops.extend(
                builder.options(&sets, 0).into_iter().map(|option| (option.index(), effect)),
            );
        }
        let Builder { mut operators, first_new, conjunctions, disjunctions } = builder;
        let effects = Lists::group(conjunctions.len(), tops.into_iter());
        for (conjunction, effects) in
            effects.iter().enumerate().filter(|(_, effects)| !effects.is_empty())
        {
            // Which action it stands for is only known once the disjunctions are decided.
            operators.add(
                Role::Action(Default::default()),
                conjunctions.get(conjunction).iter().copied(),
                effects.iter().copied(),
            );
        }
        let graph = Graph::new(operators, first_new + disjunctions.len());
        Ok((4 * graph.size() < 3 * original.size() || control.tuned("factoring", false, true))
            .then_some(Self { graph, keys, originals }))
    }

    /// The original operator with this effect and these preconditions, in any order.
    pub fn original(&self, effect: NodeId, preconditions: &mut Vec<NodeId>) -> Option<OperatorId> {
        preconditions.sort_unstable();
        preconditions.push(effect);
        self.keys.find(preconditions).map(|key| self.originals[key])
    }
}

/// Whether some achiever of `effect` needs only a part of `needs`. Bit n of `lengths` tells
/// whether any needs n nodes.
fn has_subset(
    keys: &Interner<NodeId>,
    needs: &[NodeId],
    effect: NodeId,
    lengths: u64,
    key: &mut Vec<NodeId>,
) -> bool {
    if needs.len() > MAX_SUBSET_SEARCH || lengths & ((1 << needs.len()) - 1) == 0 {
        return false;
    }
    (0..(1u32 << needs.len()) - 1).filter(|subset| lengths >> subset.count_ones() & 1 == 1).any(
        |subset| {
            key.clear();
            key.extend(
                crate::base::bits::ones_in(0, subset.into()).map(|at| needs[at]).chain([effect]),
            );
            keys.find(key).is_some()
        },
    )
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

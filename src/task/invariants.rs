//! Mutex groups: sets of facts of which at most one holds.
//!
//! Candidates are lifted and refined as in Helmert's invariant synthesis, but each is checked on
//! the ground actions, which needs no reasoning about unification.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::action::Action;
use super::expr::{FactId, Literal};
use super::facts::Facts;
use crate::base::bits::{self, Word};
use crate::base::lists::{Interner, Lists};
use crate::pddl::{Model, ObjectId, PredicateId};

const MAX_CANDIDATES: usize = 2_000;
const MAX_PARTS: usize = 12;

/// Groups whose number of true facts no action increases.
pub type Groups = Lists<FactId>;

/// A predicate, and which of its arguments name the group. At most one argument is left over.
type Part = (PredicateId, Vec<usize>);

pub struct Mutexes {
    pub groups: Groups,
    groups_of: Lists<u32>,
}

impl Mutexes {
    pub(super) fn holding_in(candidates: &Groups, start: &[Word], facts: usize) -> Self {
        let mut groups = Groups::default();
        for group in candidates.iter() {
            if group.iter().filter(|fact| bits::get(start, fact.index())).count() <= 1 {
                groups.push(group.iter().copied());
            }
        }
        let memberships = groups
            .iter()
            .zip(0..)
            .flat_map(|(group, id)| group.iter().map(move |fact| (fact.index(), id)));
        Self { groups_of: Lists::group(facts, memberships), groups }
    }

    pub fn groups_of(&self, fact: FactId) -> &[u32] {
        self.groups_of.get(fact.index())
    }

    /// Whether two of these distinct literals are mutex.
    pub fn contradict(&self, literals: impl Iterator<Item = Literal>) -> bool {
        let facts = literals.filter(|literal| literal.is_positive()).map(Literal::fact);
        let mut groups: Vec<_> = facts.flat_map(|fact| self.groups_of(fact)).collect();
        groups.sort_unstable();
        groups.windows(2).any(|pair| pair[0] == pair[1])
    }
}

/// The parts of a task that invariants depend on.
pub struct Subject<'a> {
    pub model: &'a Model,
    pub facts: &'a Facts,
    pub actions: &'a [Action],
}

pub fn synthesize(task: &Subject<'_>) -> Groups {
    let predicates = &task.model.predicates;
    let fluents = PredicateId::all(predicates.len()).filter(|&id| predicates[id].fluent);

    let mut queue = VecDeque::new();
    for predicate in fluents {
        let arity = predicates[predicate].arity;
        for counted in 0..=arity {
            queue.push_back(vec![(predicate, (0..arity).filter(|&at| at != counted).collect())]);
        }
    }
    let adds = task.actions.iter().zip(0u32..).flat_map(|(action, id)| {
        let added = action.possible_effects().filter(|literal| literal.is_positive());
        added.map(move |literal| (task.facts.atom(literal.fact()).0.index(), id))
    });
    let adders = Lists::group(predicates.len(), adds);
    let mut checker = Checker { task, adders, places: vec![None; predicates.len()], work: 0 };
    let allowance = 20_000 + 12 * task.actions.len();
    let (mut seen, mut groups) = (FxHashSet::default(), Groups::default());
    while let Some(candidate) = queue.pop_front().filter(|_| checker.work < allowance) {
        match checker.check(&candidate) {
            Ok(()) => collect_groups(task, &candidate, &mut groups),
            Err(parts) if candidate.len() < MAX_PARTS && seen.len() < MAX_CANDIDATES => {
                let refined =
                    parts.into_iter().map(|part| canonical([&candidate[..], &[part]].concat()));
                queue.extend(refined.filter(|refined| seen.insert(refined.clone())));
            }
            Err(_) => {}
        }
    }
    groups
}

fn canonical(mut parts: Vec<Part>) -> Vec<Part> {
    parts.sort();
    let mut order: Vec<_> = (0..parts[0].1.len()).collect();
    order.sort_by_key(|&parameter| parts[0].1[parameter]);
    for (_, positions) in &mut parts {
        *positions = order.iter().map(|&parameter| positions[parameter]).collect();
    }
    parts
}

fn collect_groups(task: &Subject<'_>, candidate: &[Part], groups: &mut Groups) {
    let (mut keys, mut key, mut members) = (Interner::default(), Vec::new(), Vec::new());
    for (predicate, positions) in candidate {
        for fact in task.facts.of_predicate(*predicate) {
            let (_, arguments) = task.facts.atom(fact);
            key.clear();
            key.extend(positions.iter().map(|&at| arguments[at]));
            members.push((keys.intern(&key).0, fact));
        }
    }
    for group in
        Lists::group(keys.len(), members.into_iter()).iter().filter(|group| group.len() > 1)
    {
        groups.push(group.iter().copied());
    }
}

struct Checker<'a> {
    task: &'a Subject<'a>,
    /// The actions that add some fact of each predicate.
    adders: Lists<u32>,
    /// Each predicate's place in the candidate.
    places: Vec<Option<u8>>,
    work: usize,
}

impl Checker<'_> {
    /// Fails with the parts that might mend the candidate.
    fn check(&mut self, candidate: &[Part]) -> Result<(), Vec<Part>> {
        self.places.fill(None);
        candidate.iter().zip(0..).for_each(|(part, place)| self.places[part.0] = Some(place));
        let mut key = Vec::new();
        for (predicate, _) in candidate {
            for &action in self.adders.get(predicate.index()) {
                self.work += 1;
                let action = &self.task.actions[action as usize];
                let conditional =
                    action.conditional.iter().map(|e| (&e.effects[..], Some(&e.condition)));
                for (effects, condition) in
                    [(&action.effects[..], None)].into_iter().chain(conditional)
                {
                    self.work += action.conditional.len();
                    let needed = |fact| {
                        action.needs(fact)
                            || condition.is_some_and(|c| {
                                c.required().any(|l| l == Literal::new(fact, true))
                            })
                    };
                    let deleted =
                        effects.iter().chain(&action.effects).filter(|l| !l.is_positive());
                    let consumed =
                        deleted.map(|literal| literal.fact()).filter(|&fact| needed(fact));
                    for added in effects.iter().filter(|l| l.is_positive()).map(|l| l.fact()) {
                        if let Some(values) = self.key(candidate, added) {
                            key.clear();
                            key.extend(values);
                            self.check_add(candidate, action, added, &key, consumed.clone())?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// The objects that name the fact's group.
    #[inline(always)]
    fn key<'c>(
        &'c self,
        candidate: &'c [Part],
        fact: FactId,
    ) -> Option<impl Iterator<Item = ObjectId> + 'c> {
        let facts = self.task.facts;
        let (_, positions) = &candidate[usize::from(self.places[facts.predicate(fact)?]?)];
        let (_, arguments) = facts.atom(fact);
        Some(positions.iter().map(move |&at| arguments[at]))
    }

    fn check_add(
        &self,
        candidate: &[Part],
        action: &Action,
        added: FactId,
        key: &[ObjectId],
        consumed: impl Iterator<Item = FactId> + Clone,
    ) -> Result<(), Vec<Part>> {
        let in_group =
            |fact| self.key(candidate, fact).is_some_and(|own| own.eq(key.iter().copied()));
        let member = |literal: &Literal| literal.is_positive() && in_group(literal.fact());
        let has_other =
            |effects: &[Literal]| effects.iter().any(|own| own.fact() != added && member(own));
        let too_heavy = has_other(&action.effects)
            || action.conditional.iter().any(|effect| has_other(&effect.effects));
        if !too_heavy && (action.needs(added) || consumed.clone().any(in_group)) {
            return Ok(());
        }
        // An action that needs two facts of the group never applies.
        if action.required.iter().filter(|literal| member(literal)).count() > 1 {
            return Ok(());
        }
        let mut parts = Vec::new();
        for (predicate, arguments) in consumed.map(|fact| self.task.facts.atom(fact)) {
            if !too_heavy && arguments.len() <= key.len() + 1 && self.places[predicate].is_none() {
                parts.extend(
                    placements(key, arguments).into_iter().map(|positions| (predicate, positions)),
                );
            }
        }
        Err(parts)
    }
}

/// The ways to find the objects of `key` at distinct positions of `arguments`.
fn placements(key: &[ObjectId], arguments: &[ObjectId]) -> Vec<Vec<usize>> {
    key.iter().fold(vec![Vec::new()], |partial, object| {
        let longer = partial.iter().flat_map(|positions: &Vec<usize>| {
            let free = (0..arguments.len())
                .filter(|at| arguments[*at] == *object && !positions.contains(at));
            free.map(|at| [&positions[..], &[at]].concat())
        });
        longer.take(24).collect()
    })
}

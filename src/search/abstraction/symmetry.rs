//! Objects that neither the actions nor the automata tell apart, such as identical parcels.
//!
//! Two states that differ by exchanging such objects are equally far from the goal, so A* needs
//! only one of them. It keeps real states and only drops duplicates (Domshlak, Katz and Shleyfman).

use rustc_hash::FxHashMap;

use crate::automaton::{FactorState, Product};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};
use crate::pddl::{Cost, ObjectId, SchemaId};
use crate::task::{Action, ActionId, Expr, FactId, Literal};

/// The work of filing an action, and of comparing it with its image.
const ACTION_WORK: usize = 50;

/// The facts that an exchange of two objects maps to each other, the lower first, in order.
type Swap = Vec<(FactId, FactId)>;

/// The least cost at which a search has reached each class of symmetric states.
pub struct Orbits {
    swaps: Vec<Swap>,
    keys: Interner<Word>,
    costs: Vec<Cost>,
    key: Vec<Word>,
}

impl Orbits {
    /// `None` if no symmetry is found before the work count reaches `end`. Rules, numbers, lazy
    /// factors and preferences are not looked into. No move may be forbidden.
    pub fn find(product: &Product<'_>, end: u64, control: &Control) -> Result<Option<Self>> {
        let task = product.task;
        if task.facts.atom_count() < task.facts.len()
            || !task.axioms.rules.is_empty()
            || task.actions.iter().any(|action| action.numeric.is_some())
            || !product.soft.is_empty()
            || product.factors.iter().any(|factor| factor.explicit().is_none())
        {
            return Ok(None);
        }
        control.charge(ACTION_WORK * task.actions.len())?;
        let (finder, mut swaps) = (Finder::new(product), Vec::new());
        // The last object of each class so far, by how many facts and actions mention it.
        let mut classes = FxHashMap::<_, Vec<ObjectId>>::default();
        for object in ObjectId::all(finder.facts.len()).take_while(|_| control.work() < end) {
            let mentions =
                [finder.facts.get(object.index()).len(), finder.actions.get(object.index()).len()];
            let (lasts, mut is_alone) = (classes.entry(mentions).or_default(), true);
            for last in lasts.iter_mut().filter(|_| mentions[0] > 0) {
                if let Some(swap) = finder.swap([*last, object], control)? {
                    swaps.push(swap);
                    (*last, is_alone) = (object, false);
                    break;
                }
            }
            lasts.extend(is_alone.then_some(object));
        }
        let (keys, costs, key) = Default::default();
        Ok((!swaps.is_empty()).then_some(Self { swaps, keys, costs, key }))
    }

    /// Notes that `state` is reached at `cost`. False if a symmetric one was, at no more.
    pub fn is_news(&mut self, state: &[Word], cost: Cost) -> bool {
        let number = self.number(state);
        self.costs.resize(self.keys.len(), Cost::MAX);
        let is_news = cost < self.costs[number];
        self.costs[number] = cost.min(self.costs[number]);
        is_news
    }

    /// States with one number are symmetric. Numbers count up from zero.
    pub fn number(&mut self, state: &[Word]) -> usize {
        let key = &mut self.key;
        state.clone_into(key);
        let differ = |key: &[Word], &(low, high): &(FactId, FactId)| {
            bits::get(key, low.index()) != bits::get(key, high.index())
        };
        // Like a bubble sort, it moves true facts to lower numbers for as long as it can.
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for swap in &self.swaps {
                if swap
                    .iter()
                    .find(|pair| differ(key, pair))
                    .is_some_and(|pair| bits::get(key, pair.1.index()))
                {
                    for pair in swap {
                        if differ(key, pair) {
                            [pair.0, pair.1].iter().for_each(|fact| {
                                key[fact.index() / 64] ^= 1 << (fact.index() % 64)
                            });
                        }
                    }
                    has_changed = true;
                }
            }
        }
        self.keys.intern(key).0
    }

    /// About the work of one call of [`is_news`](Self::is_news).
    pub fn work(&self) -> usize {
        ACTION_WORK + self.swaps.iter().map(Vec::len).sum::<usize>()
    }
}

struct Finder<'a> {
    product: &'a Product<'a>,
    /// For each object, the facts that mention it, and the actions that mention it or such a fact.
    facts: Lists<FactId>,
    actions: Lists<ActionId>,
    by_name: FxHashMap<(SchemaId, &'a [ObjectId]), &'a Action>,
}

impl<'a> Finder<'a> {
    fn new(product: &'a Product<'a>) -> Self {
        let (task, mut uses) = (product.task, Vec::new());
        for (id, action) in ActionId::all(task.actions.len()).zip(&task.actions) {
            let conditions = action.conditional.iter().flat_map(|own| own.condition.literals());
            let literals = (action.required.iter().copied().chain(action.rest.literals()))
                .chain(action.possible_effects().chain(conditions));
            let mut objects: Vec<_> =
                literals.flat_map(|own| task.facts.atom(own.fact()).1).collect();
            objects.extend(&action.arguments);
            objects.sort_unstable();
            objects.dedup();
            uses.extend(objects.into_iter().map(|object| (object.index(), id)));
        }
        let mentions = FactId::all(task.facts.len()).flat_map(|fact| {
            task.facts.atom(fact).1.iter().map(move |object| (object.index(), fact))
        });
        let objects = task.model.objects.len();
        Self {
            product,
            facts: Lists::group(objects, mentions),
            actions: Lists::group(objects, uses.into_iter()),
            by_name: task.actions.iter().map(|own| ((own.schema, &*own.arguments), own)).collect(),
        }
    }

    /// What exchanging two objects does to the facts, if it maps the product to itself.
    fn swap(&self, pair: [ObjectId; 2], control: &Control) -> Result<Option<Swap>> {
        let (task, mut images) = (self.product.task, FxHashMap::default());
        let exchanged = |objects: &[ObjectId]| -> Vec<_> {
            let other =
                |&own| pair.iter().position(|&one| one == own).map_or(own, |at| pair[1 - at]);
            objects.iter().map(other).collect()
        };
        for &fact in pair.iter().flat_map(|object| self.facts.get(object.index())) {
            control.charge(ACTION_WORK)?;
            let (predicate, arguments) = task.facts.atom(fact);
            let Some(image) = task.facts.lookup(predicate, &exchanged(arguments)).literal() else {
                return Ok(None);
            };
            images.insert(fact, image.fact());
        }
        let image = |own: Literal| {
            Literal::new(*images.get(&own.fact()).unwrap_or(&own.fact()), own.is_positive())
        };
        let maps = |from: &Expr, to: &Expr| from.substitute(&mut |own| image(own).into()) == *to;
        let maps_all = |from: &[Literal], to: &[Literal]| {
            from.len() == to.len() && from.iter().all(|&own| to.contains(&image(own)))
        };
        let is_kept = |state: &FactorState| {
            maps(&state.stay, &state.stay)
                && state.edges.iter().all(|edge| maps(&edge.guard, &edge.guard))
        };
        for factor in &self.product.factors {
            control.charge(factor.facts.len())?;
            let is_touched = factor.facts.iter().any(|fact| images.contains_key(fact));
            if is_touched && !factor.explicit().unwrap_or_default().iter().all(is_kept) {
                return Ok(None);
            }
        }
        for &id in pair.iter().flat_map(|object| self.actions.get(object.index())) {
            control.charge(ACTION_WORK)?;
            let from = &task.actions[id];
            let is_mapped = self
                .by_name
                .get(&(from.schema, &exchanged(&from.arguments)[..]))
                .is_some_and(|to| {
                    from.cost == to.cost
                        && maps_all(&from.required, &to.required)
                        && maps(&from.rest, &to.rest)
                        && maps_all(&from.effects, &to.effects)
                        && from.conditional.len() == to.conditional.len()
                        && from.conditional.iter().all(|own| {
                            let mut others = to.conditional.iter();
                            others.any(|other| {
                                maps_all(&own.effects, &other.effects)
                                    && maps(&own.condition, &other.condition)
                            })
                        })
                });
            if !is_mapped {
                return Ok(None);
            }
        }
        let mut swap: Swap = images.into_iter().filter(|(fact, image)| fact < image).collect();
        swap.sort_unstable();
        Ok(Some(swap))
    }
}

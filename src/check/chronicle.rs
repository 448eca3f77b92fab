//! The states of an execution, stored as the changes between them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::lists::Interner;
use crate::logic::evaluate::Timeline;
use crate::pddl::{
    Comparison, Fluent, FunctionId, GroundAtom, Leaf, Model, Number, ObjectId, PredicateId,
    Quantity, Snapshot, Values,
};

pub type GroundFluent = (FunctionId, Vec<ObjectId>);

/// The atoms of one predicate that have ever held.
#[derive(Clone, Default)]
struct Relation {
    rows: Interner<ObjectId>,
    /// For each row, the states at which its value changed. An odd number means that it holds.
    flips: Vec<Vec<u32>>,
    /// No row changed after this state.
    latest: u32,
}

#[derive(Clone, Default)]
pub struct Chronicle {
    /// The first outcome of each action of a name. Published domains use one name for several.
    pub(super) actions: Arc<FxHashMap<String, Vec<usize>>>,
    relations: Vec<Relation>,
    values: Values,
    /// For each fluent, the states at which it changed, with the value that it had before.
    earlier: FxHashMap<GroundFluent, Vec<(u32, Option<Number>)>>,
    /// The schema of each step, and the number of its arguments in `arguments`.
    steps: Vec<(u32, u32)>,
    arguments: Interner<ObjectId>,
    /// Each violation of a precondition's preference: the state that its step led to, and its name.
    lapses: Vec<(u32, Arc<str>)>,
}

impl Chronicle {
    pub fn new(model: &Model, values: Values) -> Self {
        let mut actions = FxHashMap::<String, Vec<usize>>::default();
        for (at, schema) in model.schemas.iter().enumerate() {
            if schema.outcomes.start == at {
                actions.entry(schema.name.clone()).or_default().push(at);
            }
        }
        let relations = vec![Relation::default(); model.predicates.len()];
        Self { actions: actions.into(), relations, values, ..Self::default() }
    }

    /// The number of the current state, which is the number of steps.
    pub fn now(&self) -> usize {
        self.steps.len()
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn holds(&self, predicate: PredicateId, arguments: &[ObjectId]) -> bool {
        let Relation { rows, flips, .. } = &self.relations[predicate];
        rows.find(arguments).is_some_and(|row| flips[row].len() % 2 == 1)
    }

    /// The arguments for which the predicate holds now.
    pub fn rows(&self, predicate: PredicateId) -> impl Iterator<Item = &[ObjectId]> {
        let Relation { rows, flips, .. } = &self.relations[predicate];
        (0..flips.len()).filter(|&row| flips[row].len() % 2 == 1).map(|row| rows.get(row))
    }

    /// The atoms of some predicates that hold now.
    pub fn atoms(&self, is_wanted: impl Fn(PredicateId) -> bool) -> Vec<GroundAtom> {
        let wanted = PredicateId::all(self.relations.len()).filter(|&id| is_wanted(id));
        let atoms = wanted.flat_map(|predicate| {
            self.rows(predicate).map(move |row| GroundAtom { predicate, arguments: row.to_vec() })
        });
        atoms.collect()
    }

    /// The current state, derived atoms aside.
    pub fn snapshot(&self, model: &Model) -> Snapshot {
        let atoms = self.atoms(|predicate| model.predicates[predicate].stratum.is_none());
        Snapshot { atoms, values: self.values.clone() }
    }

    /// The schema and the arguments of the step that led to `state`.
    pub fn step_into(&self, state: usize) -> Option<(usize, &[ObjectId])> {
        let &(schema, arguments) = self.steps.get(state.checked_sub(1)?)?;
        Some((schema as usize, self.arguments.get(arguments as usize)))
    }

    pub fn lapses(&self) -> impl Iterator<Item = &Arc<str>> {
        self.lapses.iter().map(|(_, name)| name)
    }

    /// Opens the next state, which is like this one until it is changed.
    pub fn advance(&mut self, schema: usize, arguments: &[ObjectId], lapses: &[Arc<str>]) {
        self.steps.push((schema as u32, self.arguments.intern(arguments).0 as u32));
        let now = self.now() as u32;
        self.lapses.extend(lapses.iter().map(|name| (now, name.clone())));
    }

    /// Returns whether the atom changed.
    pub fn set(&mut self, atom: &GroundAtom, value: bool) -> bool {
        let now = self.now() as u32;
        let relation = &mut self.relations[atom.predicate];
        let (row, _) = relation.rows.intern(&atom.arguments);
        relation.flips.resize(relation.rows.len(), Vec::new());
        relation.latest = now;
        set_flips(&mut relation.flips[row], now, value)
    }

    /// Makes every atom of the predicate false.
    pub fn clear(&mut self, predicate: PredicateId) {
        let now = self.now() as u32;
        let relation = &mut self.relations[predicate];
        relation.latest = now;
        relation.flips.iter_mut().for_each(|flips| _ = set_flips(flips, now, false));
    }

    pub fn set_value(&mut self, fluent: &GroundFluent, value: Number) {
        let (now, before) = (self.now() as u32, self.values.set(fluent.0, fluent.1.clone(), value));
        if now > 0 {
            let changes = self.earlier.entry(fluent.clone()).or_default();
            changes.extend(changes.last().is_none_or(|last| last.0 < now).then_some((now, before)));
        }
    }

    /// Takes back everything after `state`.
    pub fn rewind(&mut self, state: usize) {
        if state >= self.now() {
            return;
        }
        self.steps.truncate(state);
        let state = self.now() as u32;
        for relation in self.relations.iter_mut().filter(|relation| relation.latest > state) {
            relation.latest = state;
            for flips in &mut relation.flips {
                while flips.pop_if(|last| *last > state).is_some() {}
            }
        }
        for ((function, arguments), changes) in &mut self.earlier {
            while let Some((_, before)) = changes.pop_if(|last| last.0 > state) {
                self.values.replace(*function, arguments, before);
            }
        }
        while self.lapses.pop_if(|last| last.0 > state).is_some() {}
    }

    pub fn value_at(&self, state: usize, fluent: &GroundFluent) -> Option<&Number> {
        let changes = self.earlier.get(fluent).map_or(&[][..], Vec::as_slice);
        match changes.get(changes.partition_point(|change| change.0 as usize <= state)) {
            Some((_, before)) => before.as_ref(),
            None => self.values.get(fluent.0, &fluent.1),
        }
    }

    /// Whether it held in `state`.
    pub fn was_true(&self, model: &Model, state: usize, leaf: Leaf<'_>) -> bool {
        match leaf {
            Leaf::Atom(predicate, arguments) => {
                let Relation { rows, flips, .. } = &self.relations[predicate];
                let count = |row: usize| flips[row].partition_point(|&at| at as usize <= state);
                rows.find(arguments).is_some_and(|row| count(row) % 2 == 1)
            }
            Leaf::Compare(comparison, binding) => {
                let leaf = &mut |leaf: &Quantity| match leaf {
                    Quantity::Fluent(own) => self.value_at(state, &ground(own, binding)).cloned(),
                    _ => None,
                };
                let sides = comparison.left.value(leaf).zip(comparison.right.value(leaf));
                sides.is_some_and(|(left, right)| comparison.comparator.accepts(left.cmp(&right)))
            }
            Leaf::Did(action, with) => self.step_into(state).is_some_and(|(schema, arguments)| {
                with.is_none_or(|own| own == arguments) && model.schemas[schema].name == **action
            }),
        }
    }

    pub fn timeline(&self, model: &Model, leaf: Leaf<'_>) -> Timeline {
        match leaf {
            Leaf::Atom(predicate, arguments) => self.atom_timeline(predicate, arguments),
            Leaf::Compare(own, binding) => self.comparison_timeline(model, own, binding),
            Leaf::Did(..) => (0..=self.now()).map(|at| self.was_true(model, at, leaf)).collect(),
        }
    }

    fn atom_timeline(&self, predicate: PredicateId, arguments: &[ObjectId]) -> Timeline {
        let (Relation { rows, flips, .. }, states) = (&self.relations[predicate], self.now() + 1);
        let mut values = vec![false; states];
        for period in rows.find(arguments).into_iter().flat_map(|row| flips[row].chunks(2)) {
            values[period[0] as usize..period.get(1).map_or(states, |&end| end as usize)]
                .fill(true);
        }
        values
    }

    fn comparison_timeline(
        &self,
        model: &Model,
        comparison: &Comparison,
        binding: &[ObjectId],
    ) -> Timeline {
        let changes =
            comparison.fluents().filter_map(|own| self.earlier.get(&ground(own, binding)));
        let mut starts: Vec<_> = changes.flatten().map(|change| change.0 as usize).collect();
        starts.extend([0, self.now() + 1]);
        starts.sort_unstable();
        starts.dedup();
        let mut values = Timeline::new();
        for stretch in starts.windows(2) {
            let value = self.was_true(model, stretch[0], Leaf::Compare(comparison, binding));
            values.resize(stretch[1], value);
        }
        values
    }
}

pub fn ground(fluent: &Fluent, binding: &[ObjectId]) -> GroundFluent {
    (fluent.function, fluent.terms.iter().map(|term| term.value(binding)).collect())
}

fn set_flips(flips: &mut Vec<u32>, now: u32, value: bool) -> bool {
    let changes = (flips.len() % 2 == 1) != value;
    if changes && flips.pop_if(|last| *last == now).is_none() {
        flips.push(now);
    }
    changes
}

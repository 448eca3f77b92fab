//! Executing actions on the lifted model. This shares nothing with the grounder, so it can check it.

use super::query::{Query, Signed, is_choice};
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::base::lists::Interner;
use crate::logic::evaluate::{Timeline, Trace};
use crate::pddl::{
    Atom, Binding, Formula, GroundAtom, Leaf, Model, Node, ObjectId, PredicateId, Schema, Snapshot,
    Term, Values, Variable, each_binding,
};

/// The atoms of one predicate that have ever held.
#[derive(Clone, Default)]
struct Relation {
    rows: Interner<ObjectId>,
    /// For each row, the states at which its value changed. An odd number means that it holds.
    flips: Vec<Vec<u32>>,
}

/// The current state, and the history that led to it.
pub struct World<'a> {
    model: &'a Model,
    control: &'a Control,
    relations: Vec<Relation>,
    pub values: Values,
    now: u32,
}

type Visit<'v> = dyn FnMut(&mut Binding) -> Result<bool> + 'v;

impl<'a> World<'a> {
    pub fn new(model: &'a Model, init: &Snapshot, control: &'a Control) -> Result<Self> {
        let mut world = Self {
            model,
            control,
            relations: vec![Relation::default(); model.predicates.len()],
            values: init.values.clone(),
            now: 0,
        };
        init.atoms.iter().for_each(|atom| _ = world.set(atom, true));
        world.derive()?;
        Ok(world)
    }

    /// Returns whether the atom changed.
    fn set(&mut self, atom: &GroundAtom, value: bool) -> bool {
        let relation = &mut self.relations[atom.predicate];
        let (row, _) = relation.rows.intern(&atom.arguments);
        relation.flips.resize(relation.rows.len(), Vec::new());
        set_flips(&mut relation.flips[row], self.now, value)
    }

    /// The atoms that hold now, derived ones aside.
    pub fn snapshot(&self) -> Snapshot {
        let basic = PredicateId::all(self.relations.len())
            .filter(|&id| self.model.predicates[id].stratum.is_none());
        let atoms = basic.flat_map(|predicate| {
            self.rows(predicate).map(move |row| GroundAtom { predicate, arguments: row.to_vec() })
        });
        Snapshot { atoms: atoms.collect(), values: self.values.clone() }
    }

    fn rows(&self, predicate: PredicateId) -> impl Iterator<Item = &[ObjectId]> {
        let Relation { rows, flips } = &self.relations[predicate];
        (0..flips.len()).filter(|&row| flips[row].len() % 2 == 1).map(|row| rows.get(row))
    }

    pub fn holds(&self, formula: &Formula, binding: &mut Binding) -> Result<bool> {
        self.control.charge(10)?;
        let inner = |part: &Formula, binding: &mut Binding| deep(|| self.holds(part, binding));
        Ok(match formula.node() {
            Node::Atom(atom) => {
                let Relation { rows, flips } = &self.relations[atom.predicate];
                rows.find(atom.bind(binding, &mut Vec::new()))
                    .is_some_and(|row| flips[row].len() % 2 == 1)
            }
            Node::Equal(left, right) => left.value(binding) == right.value(binding),
            Node::Compare(comparison) => self.values.satisfy(comparison, binding),
            Node::Not(body) => !inner(body, binding)?,
            Node::And(parts) | Node::Or(parts) => {
                let all = matches!(formula.node(), Node::And(_));
                for part in parts {
                    if inner(part, binding)? != all {
                        return Ok(!all);
                    }
                }
                all
            }
            Node::Forall(..) | Node::Exists(..) => {
                // A universal condition holds if its negation has no solution.
                let is_existential = matches!(formula.node(), Node::Exists(..));
                let query = Query::new(Vec::new(), formula, is_existential);
                self.solutions(&query.variables, &query.parts, binding, &mut |_| Ok(false))?
                    != is_existential
            }
            Node::Did(_) | Node::Temporal(..) => {
                return Err(Error::internal("a temporal operator in a condition"));
            }
        })
    }

    /// Visits the bindings of `free` that satisfy `parts`, until `visit` returns false. The atoms
    /// that hold suggest the values, as trying all objects is too slow for real derived predicates.
    fn solutions(
        &self,
        free: &[&Variable],
        parts: &[Signed<'_>],
        binding: &mut Binding,
        visit: &mut Visit<'_>,
    ) -> Result<bool> {
        let is_free =
            |term: &Term| free.iter().any(|variable| *term == Term::Variable(variable.slot));
        let (mut guide, mut most_known) = (None, 0);
        for &(part, positive) in parts {
            let (Node::Atom(atom), true) = (part.node(), positive) else { continue };
            let known = atom.terms.iter().filter(|term| !is_free(term)).count();
            if known == atom.terms.len() && !self.holds(part, binding)? {
                return Ok(true);
            }
            if known < atom.terms.len() && (guide.is_none() || known > most_known) {
                (guide, most_known) = (Some(atom), known);
            }
        }
        let Some(guide) = guide else {
            // Several choices are left to plain enumeration, as their branches would multiply.
            let choices: Vec<_> = (0..parts.len()).filter(|&at| is_choice(parts[at])).collect();
            if let (&[at], false) = (&choices[..], free.is_empty()) {
                return self.branches(free, parts, at, binding, visit);
            }
            let free: Vec<_> = free.iter().map(|&variable| variable.clone()).collect();
            return each_binding(&free, binding, &mut |binding| {
                for &(part, positive) in parts {
                    if deep(|| self.holds(part, binding))? != positive {
                        return Ok(true);
                    }
                }
                visit(binding)
            });
        };
        let (bound, rest): (Vec<&Variable>, Vec<_>) =
            free.iter().partition(|variable| guide.terms.contains(&Term::Variable(variable.slot)));
        let width = free.iter().map(|variable| variable.slot + 1).fold(binding.len(), usize::max);
        binding.resize(width, ObjectId::default());
        for row in self.rows(guide.predicate) {
            self.control.charge(2)?;
            for (term, &object) in guide.terms.iter().zip(row) {
                if let (Term::Variable(slot), true) = (term, is_free(term)) {
                    binding[*slot] = object;
                }
            }
            let fits =
                guide.terms.iter().zip(row).all(|(term, &object)| term.value(binding) == object)
                    && bound.iter().all(|variable| variable.kind.contains(binding[variable.slot]));
            if fits && !deep(|| self.solutions(&rest, parts, binding, visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Opens the disjunction or quantifier `parts[at]`, whose atoms may suggest values.
    fn branches(
        &self,
        free: &[&Variable],
        parts: &[Signed<'_>],
        at: usize,
        binding: &mut Binding,
        visit: &mut Visit<'_>,
    ) -> Result<bool> {
        let (choice, positive) = parts[at];
        let is_quantifier = matches!(choice.node(), Node::Exists(..) | Node::Forall(..));
        for option in
            if is_quantifier { std::slice::from_ref(choice) } else { choice.node().operands() }
        {
            let mut query = Query::new(free.to_vec(), option, positive);
            query.parts.extend(parts[..at].iter().chain(&parts[at + 1..]));
            if !deep(|| self.solutions(&query.variables, &query.parts, binding, visit))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves on to the next state. The precondition has been checked.
    pub fn apply(&mut self, schema: &Schema, arguments: &[ObjectId]) -> Result<()> {
        let (mut adds, mut deletes) = (Vec::new(), Vec::new());
        for effect in &schema.effects {
            let query = Query::new(Vec::from_iter(&effect.variables), &effect.condition, true);
            self.solutions(
                &query.variables,
                &query.parts,
                &mut arguments.to_vec(),
                &mut |binding| {
                    let ground = |atom: &Atom| GroundAtom {
                        predicate: atom.predicate,
                        arguments: atom.terms.iter().map(|term| term.value(binding)).collect(),
                    };
                    adds.extend(effect.adds.iter().map(ground));
                    deletes.extend(effect.deletes.iter().map(ground));
                    Ok(true)
                },
            )?;
        }
        self.now += 1;
        deletes.iter().for_each(|atom| _ = self.set(atom, false));
        adds.iter().for_each(|atom| _ = self.set(atom, true));
        self.derive()
    }

    fn derive(&mut self) -> Result<()> {
        let Model { rules, predicates, .. } = self.model;
        for rule in rules {
            self.relations[rule.head]
                .flips
                .iter_mut()
                .for_each(|flips| _ = set_flips(flips, self.now, false));
        }
        let mut ordered = Vec::from_iter(rules);
        ordered.sort_by_key(|rule| predicates[rule.head].stratum);
        for stratum in
            ordered.chunk_by(|a, b| predicates[a.head].stratum == predicates[b.head].stratum)
        {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for rule in stratum {
                    let (query, mut derived) = (
                        Query::new(Vec::from_iter(&rule.parameters), &rule.body, true),
                        Vec::new(),
                    );
                    self.solutions(
                        &query.variables,
                        &query.parts,
                        &mut Binding::new(),
                        &mut |binding| {
                            derived.push(GroundAtom {
                                predicate: rule.head,
                                arguments: binding[..rule.parameters.len()].to_vec(),
                            });
                            Ok(true)
                        },
                    )?;
                    derived.iter().for_each(|atom| changed |= self.set(atom, true));
                }
            }
        }
        Ok(())
    }
}

fn set_flips(flips: &mut Vec<u32>, now: u32, value: bool) -> bool {
    let changes = (flips.len() % 2 == 1) != value;
    if changes && flips.pop_if(|last| *last == now).is_none() {
        flips.push(now);
    }
    changes
}

impl Trace for World<'_> {
    fn states(&self) -> usize {
        self.now as usize + 1
    }

    fn timeline(&self, leaf: Leaf<'_>) -> Timeline {
        let Leaf::Atom(predicate, arguments) = leaf else { todo!("comparisons and `did`") };
        let (Relation { rows, flips }, mut values) =
            (&self.relations[predicate], vec![false; self.states()]);
        for period in rows.find(arguments).into_iter().flat_map(|row| flips[row].chunks(2)) {
            values[period[0] as usize..period.get(1).map_or(self.states(), |&end| end as usize)]
                .fill(true);
        }
        values
    }
}

//! Evaluating a Datalog program, one new tuple at a time.

use rustc_hash::FxHashMap;

use super::join::{Clause, Column, IndexNumbers, Join, Pattern, Step};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::lists::Interner;
use crate::base::{deep, limits, work};
use crate::pddl::{Binding, Formula, Model, Node, ObjectId, Term, each_binding};

/// The rows of one relation.
pub type Tuples = Interner<ObjectId>;

pub fn too_large() -> Error {
    let limit = limits::GROUND_SIZE;
    Error::unsupported(format!("the task exceeds the grounding limit of {limit} atoms and actions"))
}

/// Every relation's rows, starting from the model's initial atoms.
pub fn fixpoint(model: &Model, clauses: &[Clause<'_>], control: &Control) -> Result<Vec<Tuples>> {
    Engine::new(model, clauses, control)?.run()
}

/// The processed rows of a relation, by their values in some columns.
#[derive(Default)]
struct Index {
    relation: usize,
    columns: Vec<usize>,
    keys: Interner<ObjectId>,
    rows: Vec<Vec<u32>>,
}

/// What happens when a relation gets a new row.
#[derive(Default)]
struct Listeners<'a> {
    indices: Vec<usize>,
    joins: Vec<(usize, Join<'a>)>,
    /// The clauses that wait for one particular row. Pre-grounded domains have only these.
    waiting: FxHashMap<Vec<ObjectId>, Vec<usize>>,
}

struct Engine<'a> {
    model: &'a Model,
    control: &'a Control,
    clauses: &'a [Clause<'a>],
    tuples: Vec<Tuples>,
    indices: Vec<Index>,
    listeners: Vec<Listeners<'a>>,
    /// For each clause, how many of its ground atoms are still unreached.
    missing: Vec<usize>,
    /// For each clause, the join to run once none is.
    openings: Vec<Join<'a>>,
}

/// The bindings that a join has found, one after the other.
#[derive(Default)]
struct Matches {
    binding: Binding,
    key: Vec<ObjectId>,
    found: Vec<ObjectId>,
    count: usize,
}

impl<'a> Engine<'a> {
    fn new(model: &'a Model, clauses: &'a [Clause<'a>], control: &'a Control) -> Result<Self> {
        let relations = model.predicates.len() + model.schemas.len() + model.rules.len();
        let mut listeners: Vec<_> = (0..relations).map(|_| Listeners::default()).collect();
        let (mut numbers, mut missing, mut openings) =
            (IndexNumbers::default(), Vec::new(), Vec::new());
        for (number, clause) in clauses.iter().enumerate() {
            let (ground, body): (Vec<Pattern<'_>>, _) =
                clause.body.iter().partition(|p| p.is_ground());
            for pattern in &ground {
                let row = pattern.terms.iter().map(|term| term.value(&[])).collect();
                listeners[pattern.relation].waiting.entry(row).or_default().push(number);
            }
            missing.push(ground.len());
            let open = Clause {
                body,
                heads: Vec::new(),
                variables: clause.variables.clone(),
                filters: clause.filters.clone(),
            };
            for (at, pattern) in open.body.iter().enumerate() {
                if pattern.relation >= model.predicates.len()
                    || !model.predicates[pattern.relation].is_static()
                {
                    control.charge(work::RECORD * open.body.len())?;
                    listeners[pattern.relation]
                        .joins
                        .push((number, open.join(Some(at), &mut numbers)));
                }
            }
            openings.push(open.join(None, &mut numbers));
        }
        let mut indices: Vec<_> = (0..numbers.len()).map(|_| Index::default()).collect();
        for ((relation, columns), number) in numbers {
            listeners[relation].indices.push(number);
            indices[number] = Index { relation, columns, ..Index::default() };
        }
        let tuples = vec![Tuples::default(); relations];
        Ok(Self { model, control, clauses, tuples, indices, listeners, missing, openings })
    }

    fn run(mut self) -> Result<Vec<Tuples>> {
        let mut queue = Vec::new();
        for atom in &self.model.init.atoms {
            if let (row, true) = self.tuples[atom.predicate].intern(&atom.arguments) {
                queue.push((atom.predicate.index(), row));
            }
        }
        // The initial atoms go into the indices together, and each clause's opening join sees them.
        let (mut ready, mut matches) = (Vec::new(), Matches::default());
        queue
            .iter()
            .for_each(|&(relation, row)| self.file(relation, row, &mut ready, &mut matches.key));
        ready = (0..self.clauses.len()).rev().filter(|&clause| self.missing[clause] == 0).collect();
        let mut next = queue.len();
        loop {
            while let Some(clause) = ready.pop() {
                self.prepare(clause, &mut matches);
                self.extend(&self.openings[clause].steps, clause, &mut matches)?;
                self.conclude(clause, &mut matches, &mut queue)?;
            }
            let Some(&(relation, row)) = queue.get(next) else { return Ok(self.tuples) };
            next += 1;
            self.file(relation, row, &mut ready, &mut matches.key);
            for at in 0..self.listeners[relation].joins.len() {
                let (clause, ref join) = self.listeners[relation].joins[at];
                self.prepare(clause, &mut matches);
                let tuple = self.tuples[relation].get(row);
                if self.missing[clause] == 0 && unify(&join.trigger, tuple, &mut matches.binding) {
                    self.extend(&join.steps, clause, &mut matches)?;
                    self.conclude(clause, &mut matches, &mut queue)?;
                }
            }
        }
    }

    /// Makes a row visible to joins.
    fn file(
        &mut self,
        relation: usize,
        row: usize,
        ready: &mut Vec<usize>,
        key: &mut Vec<ObjectId>,
    ) {
        let (tuple, listeners) = (self.tuples[relation].get(row), &self.listeners[relation]);
        for &index in &listeners.indices {
            let index = &mut self.indices[index];
            key.clear();
            key.extend(index.columns.iter().map(|&column| tuple[column]));
            let (key, _) = index.keys.intern(key);
            index.rows.resize(index.keys.len(), Vec::new());
            index.rows[key].push(row as u32);
        }
        for &clause in listeners.waiting.get(tuple).into_iter().flatten() {
            self.missing[clause] -= 1;
            ready.extend((self.missing[clause] == 0).then_some(clause));
        }
    }

    fn width(&self, clause: usize) -> usize {
        self.clauses[clause].variables.last().map_or(0, |variable| variable.slot + 1)
    }

    fn prepare(&self, clause: usize, matches: &mut Matches) {
        matches.binding.resize(self.width(clause), ObjectId::default());
        matches.found.clear();
        matches.count = 0;
    }

    fn extend(&self, steps: &[Step<'_>], clause: usize, matches: &mut Matches) -> Result<()> {
        self.control.charge(work::TEST)?;
        let Some((step, rest)) = steps.split_first() else {
            matches.found.extend_from_slice(&matches.binding[..self.width(clause)]);
            matches.count += 1;
            return if matches.count > limits::GROUND_SIZE { Err(too_large()) } else { Ok(()) };
        };
        let go_on = |matches: &mut Matches| deep(|| self.extend(rest, clause, matches));
        match step {
            Step::Test(pattern) => {
                let row = bind(pattern.terms, &matches.binding, &mut matches.key);
                self.tuples[pattern.relation].find(row).map_or(Ok(()), |_| go_on(matches))
            }
            Step::Scan { index, key, columns } => {
                let index = &self.indices[*index];
                let key = index.keys.find(bind(key, &matches.binding, &mut matches.key));
                key.iter().flat_map(|&key| &index.rows[key]).try_for_each(|&row| {
                    let tuple = self.tuples[index.relation].get(row as usize);
                    if unify(columns, tuple, &mut matches.binding) {
                        go_on(matches)
                    } else {
                        Ok(())
                    }
                })
            }
            Step::Enumerate(variable) => variable.kind.members.iter().try_for_each(|&object| {
                matches.binding[variable.slot] = object;
                go_on(matches)
            }),
            Step::Filter(formula) => {
                if self.may_hold(formula, true, &mut matches.binding, &mut matches.key)? {
                    go_on(matches)
                } else {
                    Ok(())
                }
            }
        }
    }

    /// False only if static atoms and equalities alone rule the formula, or its negation, out.
    fn may_hold(
        &self,
        formula: &Formula,
        positive: bool,
        binding: &mut Binding,
        key: &mut Vec<ObjectId>,
    ) -> Result<bool> {
        let all = matches!(formula.node(), Node::And(_) | Node::Forall(..)) == positive;
        let mut inner = |part: &Formula, positive, binding: &mut Binding| {
            deep(|| self.may_hold(part, positive, binding, key))
        };
        match formula.node() {
            Node::Atom(atom) if self.model.predicates[atom.predicate].is_static() => {
                Ok(self.tuples[atom.predicate].find(atom.bind(binding, key)).is_some() == positive)
            }
            Node::Compare(comparison)
                if comparison.fluents().all(|own| !self.model.functions[own.function].fluent) =>
            {
                Ok(self.model.init.values.satisfy(comparison, binding) == positive)
            }
            Node::Atom(_) | Node::Compare(_) | Node::Did(_) | Node::Temporal(..) => Ok(true),
            Node::Equal(left, right) => {
                Ok((left.value(binding) == right.value(binding)) == positive)
            }
            Node::Not(body) => inner(body, !positive, binding),
            Node::And(parts) | Node::Or(parts) => {
                for part in parts {
                    if inner(part, positive, binding)? != all {
                        return Ok(!all);
                    }
                }
                Ok(all)
            }
            Node::Forall(variables, body) | Node::Exists(variables, body) => {
                let undecided = &mut |binding: &mut Binding| {
                    self.control
                        .charge(work::LOOKUP)
                        .and_then(|()| Ok(inner(body, positive, binding)? == all))
                };
                Ok(each_binding(variables, binding, undecided)? == all)
            }
        }
    }

    fn conclude(
        &mut self,
        clause: usize,
        matches: &mut Matches,
        queue: &mut Vec<(usize, usize)>,
    ) -> Result<()> {
        let (width, heads) = (self.width(clause), &self.clauses[clause].heads);
        for at in 0..matches.count {
            self.control.charge(work::LOOKUP * heads.len())?;
            for head in heads {
                let row = bind(head.terms, &matches.found[at * width..][..width], &mut matches.key);
                if let (row, true) = self.tuples[head.relation].intern(row) {
                    queue.push((head.relation, row));
                }
            }
            if queue.len() > limits::GROUND_SIZE {
                return Err(too_large());
            }
        }
        Ok(())
    }
}

fn bind<'b>(terms: &[Term], binding: &[ObjectId], buffer: &'b mut Vec<ObjectId>) -> &'b [ObjectId] {
    buffer.clear();
    buffer.extend(terms.iter().map(|term| term.value(binding)));
    buffer
}

fn unify(columns: &[Column<'_>], tuple: &[ObjectId], binding: &mut [ObjectId]) -> bool {
    columns.iter().all(|column| match *column {
        Column::Compare(at, term) => tuple[at] == term.value(binding),
        Column::Bind(at, variable) => {
            binding[variable.slot] = tuple[at];
            variable.kind.contains(tuple[at])
        }
    })
}

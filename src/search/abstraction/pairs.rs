//! Haslum and Geffner's h²: which pairs of literals and automaton states can hold together.
//!
//! An edge of an automaton is an operator of its own, which may be taken or not. The automata thus
//! never hinder an action, and two facts that are never together are so under any goal.

use crate::automaton::{FactorId, Product, StateId};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::task::{ActionId, Expr, FactId, Literal};

/// The matrix has the square of this many bits.
const MAX_ATOMS: usize = 8_192;
/// The work of writing down one operator, and of looking at one that has nothing new.
const LISTING_WORK: usize = 40;
const SKIPPING_WORK: usize = 3;

/// A literal, or a state of a factor.
type Atom = u32;

pub struct Pairs {
    /// By literal. Derived facts have none, and a negation has one only if something requires it.
    atoms: Vec<Option<Atom>>,
    /// The atom of each explicit factor's first state.
    first_states: Vec<Atom>,
    /// A row for each atom, and a last one of all atoms that are reached.
    matrix: Vec<Word>,
    count: usize,
    /// By operator. The actions come first.
    is_applicable: Vec<bool>,
}

/// Why a factor cannot accept.
#[derive(Clone, Copy)]
pub enum Obstacle {
    Never(Literal),
    Apart(Literal, Literal),
    /// The literal cannot hold any more once the factor has come far enough to need it.
    TooLate(Literal),
}

impl Pairs {
    fn row(&self, atom: usize) -> &[Word] {
        let width = bits::words_for(self.count);
        &self.matrix[atom * width..][..width]
    }

    fn has(&self, first: Atom, second: Atom) -> bool {
        bits::get(self.row(first as usize), second as usize)
    }

    fn state(&self, factor: FactorId, state: StateId) -> Atom {
        self.first_states[factor] + state.index() as Atom
    }

    pub fn are_apart(&self, first: Literal, second: Literal) -> bool {
        let atoms = self.atoms[first.index()].zip(self.atoms[second.index()]);
        atoms.is_some_and(|(first, second)| !self.has(first, second))
    }

    pub fn is_applicable(&self, action: ActionId) -> bool {
        self.is_applicable[action]
    }

    /// A factor that reaches no accepting state, and what blocks an edge on its way.
    pub fn obstacle(&self, product: &Product<'_>) -> Option<(FactorId, Obstacle)> {
        product.factor_ids().find_map(|id| {
            let states = product.factors[id].explicit()?;
            let is_reached = |state| self.has(self.state(id, state), self.state(id, state));
            let mut reached = StateId::all(states.len()).filter(|&state| is_reached(state));
            if reached.clone().any(|state| states[state].accepting) {
                return None;
            }
            reached.find_map(|from| {
                let blocked = states[from].edges.iter().filter(|edge| !is_reached(edge.target));
                let edge = blocked.min_by_key(|edge| edge.guard.required().count())?;
                Some((id, self.blocking(self.state(id, from), edge.guard.disjuncts().first()?)?))
            })
        })
    }

    fn blocking(&self, source: Atom, guard: &Expr) -> Option<Obstacle> {
        let apart = |first| {
            let second = guard.required().find(|&second| self.are_apart(first, second))?;
            Some(Obstacle::Apart(first, second))
        };
        let is_late = |literal: &Literal| {
            self.atoms[literal.index()].is_some_and(|atom| !self.has(source, atom))
        };
        let never = guard.required().find(|&literal| self.are_apart(literal, literal));
        (never.map(Obstacle::Never))
            .or_else(|| guard.required().find_map(apart))
            .or_else(|| guard.required().find(is_late).map(Obstacle::TooLate))
    }
}

/// The computation of [`Pairs`]. It can be suspended.
pub struct Fixpoint {
    pairs: Pairs,
    needs: Lists<Atom>,
    adds: Lists<Atom>,
    deletes: Lists<Atom>,
    /// The number of visits to operators so far, and that of the last visit that changed each row.
    visits: usize,
    changed: Vec<usize>,
    last_change: usize,
}

impl Fixpoint {
    /// `None` if the product has too many atoms.
    pub fn new(product: &Product<'_>, control: &Control) -> Result<Option<Self>> {
        let Some(pairs) = number_atoms(product) else { return Ok(None) };
        control.charge(pairs.matrix.len() + LISTING_WORK * product.task.actions.len())?;
        let (mut needs, mut adds, mut deletes): (Lists<_>, Lists<_>, Lists<_>) = Default::default();
        let atom = |literal: Literal| pairs.atoms[literal.index()];
        for action in &product.task.actions {
            needs.push(action.required.iter().copied().filter_map(atom));
            adds.push(action.possible_effects().filter_map(atom));
            let certain = action.effects.iter().filter(|&&effect| action.ensures(effect));
            deletes.push(certain.filter_map(|&effect| atom(!effect)));
        }
        let both = |fact| [Literal::new(fact, true), Literal::new(fact, false)];
        let literals = FactId::all(product.task.facts.len()).flat_map(both);
        let mut initial: Vec<_> =
            literals.filter(|literal| literal.holds(&product.start)).filter_map(atom).collect();
        for id in product.factor_ids() {
            let Some(states) = product.factors[id].explicit() else { continue };
            initial.push(pairs.state(id, product.factor_state(&product.start, id)));
            for (from, state) in StateId::all(states.len()).zip(states) {
                for edge in &state.edges {
                    for option in edge.guard.disjuncts() {
                        let source = pairs.state(id, from);
                        needs.push(option.required().filter_map(atom).chain([source]));
                        adds.push([pairs.state(id, edge.target)]);
                        deletes.push([source]);
                    }
                }
            }
        }
        let changed = vec![0; pairs.count + 1];
        let mut this = Self { pairs, needs, adds, deletes, visits: 0, changed, last_change: 0 };
        this.pairs.is_applicable.resize(this.needs.len(), false);
        let mut row = vec![0; bits::words_for(this.pairs.count)];
        initial.iter().for_each(|&atom| bits::set(&mut row, atom as usize));
        let joined: usize = initial.iter().map(|&atom| this.join(atom as usize, &row)).sum();
        control.charge(joined)?;
        Ok(Some(this))
    }

    /// Goes on until the work count reaches `end`. True once nothing changes any more.
    pub fn advance(&mut self, end: u64, control: &Control) -> Result<bool> {
        let (operators, mut after) = (self.needs.len(), Vec::new());
        while self.visits < self.last_change + operators {
            if control.work() >= end {
                return Ok(false);
            }
            let operator = self.visits % operators;
            self.visits += 1;
            control.charge(SKIPPING_WORK + self.visit(operator, &mut after))?;
        }
        Ok(true)
    }

    pub fn finish(self) -> Pairs {
        self.pairs
    }

    /// Pairs an operator's effects with all that can outlast it. Returns the work done.
    fn visit(&mut self, operator: usize, after: &mut Vec<Word>) -> usize {
        let (pairs, needs) = (&self.pairs, self.needs.get(operator));
        let is_news = |row: usize| self.changed[row] + self.needs.len() >= self.visits;
        let has_news = needs.iter().any(|&atom| is_news(atom as usize))
            || needs.is_empty() && is_news(pairs.count);
        if !has_news {
            return needs.len();
        }
        let is_consistent = || needs.iter().all(|&a| needs.iter().all(|&b| pairs.has(a, b)));
        if !pairs.is_applicable[operator] && !is_consistent() {
            return 2 * needs.len();
        }
        pairs.row(pairs.count).clone_into(after);
        for &atom in needs {
            after.iter_mut().zip(pairs.row(atom as usize)).for_each(|(word, row)| *word &= row);
        }
        self.deletes.get(operator).iter().for_each(|&atom| bits::clear(after, atom as usize));
        self.adds.get(operator).iter().for_each(|&atom| bits::set(after, atom as usize));
        let mut work = (needs.len() + 1) * (2 + after.len() / 4);
        self.pairs.is_applicable[operator] = true;
        for at in 0..self.adds.get(operator).len() {
            work += self.join(self.adds.get(operator)[at] as usize, after);
        }
        work
    }

    /// Pairs `atom` with `others`, of which it is one. Returns the work done.
    fn join(&mut self, atom: usize, others: &[Word]) -> usize {
        let (width, count, matrix) = (others.len(), self.pairs.count, &mut self.pairs.matrix);
        let mut work = 2 + width / 2;
        for (at, &word) in others.iter().enumerate() {
            for other in bits::ones_in(at, word & !matrix[atom * width + at]) {
                let mirror = if other == atom { count } else { other };
                bits::set(&mut matrix[atom * width..], other);
                bits::set(&mut matrix[mirror * width..], atom);
                (self.changed[atom], self.changed[mirror]) = (self.visits, self.visits);
                self.last_change = self.visits;
                work += 2;
            }
        }
        work
    }
}

fn number_atoms(product: &Product<'_>) -> Option<Pairs> {
    let facts = &product.task.facts;
    let states = product.factors.iter().map(|factor| factor.explicit().unwrap_or_default());
    let edges = states.clone().flatten().flat_map(|state| &state.edges);
    let wanted = FactId::all(facts.len())
        .map(|fact| Literal::new(fact, true))
        .chain(product.task.actions.iter().flat_map(|action| action.required.iter().copied()))
        .chain(edges.flat_map(|edge| edge.guard.disjuncts()).flat_map(Expr::required));
    let (mut atoms, mut count) = (vec![None; 2 * facts.len()], 0);
    for literal in wanted {
        if atoms[literal.index()].is_none() && !facts.is_derived(literal.fact()) {
            atoms[literal.index()] = Some(count as Atom);
            count += 1;
        }
        if count > MAX_ATOMS {
            return None;
        }
    }
    let first_states = states.map(|states| {
        count += states.len();
        (count - states.len()) as Atom
    });
    let first_states = first_states.collect();
    (count <= MAX_ATOMS).then(|| Pairs {
        atoms,
        first_states,
        matrix: vec![0; (count + 1) * bits::words_for(count)],
        count,
        is_applicable: Vec::new(),
    })
}

//! Whether some path of the graph violates the goal: symbolic model checking, a conjunct at a time.

use std::collections::BTreeSet;

use biodivine_lib_bdd::{Bdd, BddPartialValuation, BddVariable, BddVariableSet, op_function};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Parents, Path, Setback, Signal, path_to};
use super::knowledge::Truth;
use super::program::{FALSE, Program, TRUE};
use super::tableau::{Bit, Cell, Meaning, Tableau};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::lists::Interner;
use crate::base::work;
use crate::check::piece::Piece;
use crate::logic::Goal;
use crate::logic::evaluate::{Timeline, Trace};
use crate::pddl::{Leaf, Proposition};

/// The nodes of one BDD, and of all that are kept for one conjunct.
const MAX_SIZE: usize = 1 << 20;
const MAX_TOTAL: usize = 1 << 25;
/// The set without any choice of bits: no continuation can violate the conjunct.
const EMPTY: usize = 0;

pub struct Monitors {
    pub signals: Vec<Signal>,
    /// The values of each signal up to the policy's start.
    history: Vec<Timeline>,
    states: usize,
    tableaus: Vec<Tableau>,
}

impl Monitors {
    /// `None` if a conjunct is too large.
    pub fn new(program: &mut Program<'_>, goal: &Goal) -> Result<Option<Self>> {
        let (world, mut numbers) = (program.world, FxHashMap::default());
        let (mut signals, mut history, mut tableaus) = (Vec::new(), Vec::new(), Vec::new());
        let resolve = &mut |leaf: Leaf<'_>| {
            world.control.charge(work::EXPRESSION)?;
            let proposition = leaf.to_proposition();
            if let Some(&number) = numbers.get(&proposition) {
                return Ok(Meaning::Signal(number));
            }
            let timeline = world.timeline(leaf);
            signals.push(match (program.leaf(leaf), &proposition) {
                (Some(gate @ (FALSE | TRUE)), _) if !timeline.contains(&(gate == FALSE)) => {
                    return Ok(Meaning::Constant(gate == TRUE));
                }
                (Some(gate), _) => Signal::Condition(gate),
                (None, Proposition::Did(name, with)) => Signal::Did(name.clone(), with.clone()),
                (None, _) => return Err(Error::internal("a part of the goal has no meaning")),
            });
            history.push(timeline);
            numbers.insert(proposition, history.len() - 1);
            Ok(Meaning::Signal(history.len() - 1))
        };
        for whole in goal.conjuncts.iter().map(Piece::whole) {
            for piece in whole.opened().unwrap_or_else(|| vec![whole]) {
                let Some(tableau) = Tableau::new(&piece.conjunct, resolve)? else {
                    return Ok(None);
                };
                tableaus.push(tableau);
            }
        }
        Ok(Some(Self { signals, history, states: world.states(), tableaus }))
    }

    pub fn violation(&self, graph: &Graph, control: &Control) -> Result<Option<Setback>> {
        for tableau in &self.tableaus {
            let path = match self.search(tableau, graph, control) {
                Ok(Some(path)) => path,
                Ok(None) => continue,
                Err(Halt::TooLarge) => return Ok(Some(Setback::TooLarge)),
                Err(Halt::Failed(error)) => return Err(error),
            };
            let doubts = tableau.signals.iter().filter_map(|&own| match self.signals[own] {
                Signal::Condition(gate) => Some(gate),
                Signal::Did(..) => None,
            });
            return Ok(Some(Setback::Suspect(path, doubts.collect())));
        }
        Ok(None)
    }

    fn search(
        &self,
        tableau: &Tableau,
        graph: &Graph,
        control: &Control,
    ) -> Result<Option<Path>, Halt> {
        let mut sets = Sets::new(tableau, control)?;
        let mut start = sets.number(sets.end(0))?;
        for state in 0..self.states {
            let letter = sets.letter(|signal| self.history[signal][state].into());
            start = sets.step(start, letter)?;
        }
        control.charge(graph.letters.len() * (work::LOOKUP + tableau.signals.len()))?;
        let letters = (0..graph.letters.len()).map(|number| graph.letters.get(number));
        let letters: Vec<_> = letters.map(|all| sets.letter(|signal| all[signal])).collect();
        if sets.is_safe(graph, &letters, start)? {
            return Ok(None);
        }
        sets.shortest_violation(graph, &letters, start).map(Some)
    }
}

enum Halt {
    TooLarge,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Numbered sets of choices for the bits on a border, and what states make of them.
struct Sets<'a> {
    tableau: &'a Tableau,
    control: &'a Control,
    variables: BddVariableSet,
    is_after: Vec<bool>,
    /// Makes the border after one state the border before the next.
    shift: Bdd,
    sets: Vec<Bdd>,
    numbers: FxHashMap<Bdd, usize>,
    total: usize,
    letters: Interner<Truth>,
    relations: FxHashMap<usize, Bdd>,
    steps: FxHashMap<(usize, usize), usize>,
    unions: FxHashMap<(usize, usize), usize>,
}

impl<'a> Sets<'a> {
    fn new(tableau: &'a Tableau, control: &'a Control) -> Result<Self, Halt> {
        let variables = BddVariableSet::new_anonymous(tableau.variables as u16);
        let mut is_after = vec![false; tableau.variables];
        tableau.bits.iter().for_each(|bit| is_after[bit.after.to_index()] = true);
        let (sets, numbers, total, letters, relations, steps, unions) = Default::default();
        let mut this = Self {
            shift: variables.mk_true(),
            tableau,
            control,
            variables,
            is_after,
            sets,
            numbers,
            total,
            letters,
            relations,
            steps,
            unions,
        };
        let same =
            |bit: &Bit| this.variables.mk_var(bit.before).iff(&this.variables.mk_var(bit.after));
        this.shift = this.junction(true, tableau.bits.iter().map(same).collect())?;
        this.number(this.variables.mk_false())?;
        Ok(this)
    }

    /// What the bits must be before the first state (0), or after the last (1).
    fn end(&self, side: usize) -> Bdd {
        let fixed = self.tableau.bits.iter().filter_map(|bit| Some((bit.before, bit.ends[side]?)));
        let fixed = BddPartialValuation::from_values(&Vec::from_iter(fixed));
        self.variables.mk_conjunctive_clause(&fixed)
    }

    fn number(&mut self, set: Bdd) -> Result<usize, Halt> {
        self.control.charge(work::BDD + work::RECORD * set.size())?;
        if self.total > MAX_TOTAL {
            return Err(Halt::TooLarge);
        }
        Ok(*self.numbers.entry(set).or_insert_with_key(|set| {
            self.total += 2 * set.size();
            self.sets.push(set.clone());
            self.sets.len() - 1
        }))
    }

    fn letter(&mut self, truth: impl Fn(usize) -> Truth) -> usize {
        let letter: Vec<_> = self.tableau.signals.iter().map(|&signal| truth(signal)).collect();
        self.letters.intern(&letter).0
    }

    /// Joins neighbours first, which keeps the time near the size of the result.
    fn junction(&self, all: bool, mut parts: Vec<Bdd>) -> Result<Bdd, Halt> {
        let operation = if all { op_function::and } else { op_function::or };
        parts.retain(|part| part.as_bool() != Some(all));
        if let Some(decisive) = parts.iter().position(|part| part.as_bool().is_some()) {
            return Ok(parts.swap_remove(decisive));
        }
        while parts.len() > 1 {
            self.control.charge(work::RECORD * parts.iter().map(Bdd::size).sum::<usize>())?;
            let joined = parts.chunks(2).map(|pair| match pair {
                [left, right] => Bdd::binary_op_with_limit(MAX_SIZE, left, right, operation),
                _ => pair.first().cloned(),
            });
            parts = joined.collect::<Option<_>>().ok_or(Halt::TooLarge)?;
        }
        let neutral = || if all { self.variables.mk_true() } else { self.variables.mk_false() };
        Ok(parts.pop().unwrap_or_else(neutral))
    }

    /// The bits around a state that agree with it, for any values of its unknown signals.
    fn relation(&self, letter: &[Truth]) -> Result<Bdd, Halt> {
        let (variables, mut values) = (&self.variables, Vec::<Bdd>::new());
        for cell in &self.tableau.cells {
            values.push(match cell {
                Cell::Signal(signal, variable) => match letter[*signal] {
                    Truth::False => variables.mk_false(),
                    Truth::Unknown => variables.mk_var(*variable),
                    Truth::True => variables.mk_true(),
                },
                Cell::Border(variable) => variables.mk_var(*variable),
                Cell::Not(body) => values[*body].not(),
                Cell::Junction(all, parts) => {
                    self.junction(*all, parts.iter().map(|&part| values[part].clone()).collect())?
                }
            });
        }
        let agrees = |bit: &Bit| {
            variables.mk_var(if bit.is_past { bit.after } else { bit.before }).iff(&values[bit.of])
        };
        self.junction(true, self.tableau.bits.iter().map(agrees).collect())
    }

    fn step(&mut self, set: usize, letter: usize) -> Result<usize, Halt> {
        if let Some(&known) = self.steps.get(&(set, letter)) {
            return Ok(known);
        }
        if !self.relations.contains_key(&letter) {
            let relation = self.relation(self.letters.get(letter))?;
            self.total += relation.size();
            self.relations.insert(letter, relation);
        }
        let is_after = |variable: BddVariable| self.is_after[variable.to_index()];
        let both = vec![self.sets[set].clone(), self.relations[&letter].clone()];
        let after = self.junction(true, both)?.exists_trigger(|variable| !is_after(variable));
        let next =
            Bdd::binary_op_with_exists_trigger(&after, &self.shift, is_after, op_function::and);
        let next = self.number(next)?;
        self.steps.insert((set, letter), next);
        Ok(next)
    }

    fn union(&mut self, left: usize, right: usize) -> Result<usize, Halt> {
        if left == right || left == EMPTY || right == EMPTY {
            return Ok(left.max(right));
        }
        if let Some(&known) = self.unions.get(&(left, right)) {
            return Ok(known);
        }
        let union =
            self.junction(false, vec![self.sets[left].clone(), self.sets[right].clone()])?;
        let union = self.number(union)?;
        self.unions.insert((left, right), union);
        Ok(union)
    }

    fn may_end(&self, set: usize) -> bool {
        set != EMPTY && !self.sets[set].and(&self.end(1)).is_false()
    }

    /// Gathers in each vertex the choices of all paths to it.
    fn is_safe(&mut self, graph: &Graph, letters: &[usize], start: usize) -> Result<bool, Halt> {
        let mut reached = vec![EMPTY; graph.arrows.len()];
        let (mut pending, mut at) = (BTreeSet::from([0]), 0);
        reached[0] = start;
        while let Some(&vertex) = pending.range(at..).next().or(pending.first()) {
            pending.remove(&vertex);
            at = vertex;
            self.control.charge(work::EXPRESSION)?;
            if graph.arrows[vertex].is_empty() && self.may_end(reached[vertex]) {
                return Ok(false);
            }
            for arrow in &graph.arrows[vertex] {
                let next = self.step(reached[vertex], letters[arrow.letter])?;
                let all = self.union(reached[arrow.to], next)?;
                if std::mem::replace(&mut reached[arrow.to], all) != all {
                    pending.insert(arrow.to);
                }
            }
        }
        Ok(true)
    }

    /// The same, with the paths kept apart. There must be a violation.
    fn shortest_violation(
        &mut self,
        graph: &Graph,
        letters: &[usize],
        start: usize,
    ) -> Result<Path, Halt> {
        let mut reached = vec![EMPTY; graph.arrows.len()];
        let (mut visits, mut parents): (_, Parents) = (vec![(0, start)], vec![None]);
        for visit in 0.. {
            let Some(&(vertex, set)) = visits.get(visit) else { break };
            self.control.charge(work::EXPRESSION)?;
            if graph.arrows[vertex].is_empty() && self.may_end(set) {
                return Ok(path_to(&parents, visit));
            }
            for (outcome, arrow) in graph.arrows[vertex].iter().enumerate() {
                let next = self.step(set, letters[arrow.letter])?;
                let all = self.union(reached[arrow.to], next)?;
                if std::mem::replace(&mut reached[arrow.to], all) != all {
                    visits.push((arrow.to, next));
                    parents.push(Some((visit, outcome)));
                }
            }
        }
        Err(Error::internal("a violation of the goal was lost").into())
    }
}

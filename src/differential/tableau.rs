//! The meaning of a goal, one state at a time, by a method unlike the planner's: guess what the
//! next state makes of each future subformula, and keep every guess that has not been refuted.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::space::{Last, State, bindings};
use crate::pddl::{Binding, Formula, Node, ObjectId, Operator};

/// Operands are the numbers of earlier cells.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cell {
    True,
    Condition(usize),
    Not(usize),
    And(usize, usize),
    Next(usize),
    Until(usize, usize),
    Yesterday(usize),
    Since(usize, usize),
}

/// A bit for each temporal cell: the guess about the next state, or what the next state looks back on.
pub type Memory = u128;

pub struct Tableau {
    pub cells: Vec<Cell>,
    conditions: Vec<(Formula, Binding)>,
    root: usize,
    /// The sets of memories that have come up. Set zero is the one before the first state.
    sets: Vec<BTreeSet<Memory>>,
    steps: FxHashMap<(usize, Vec<bool>), usize>,
}

impl Tableau {
    /// `None` if it is too large. A formula that is not `from_start` is read at the last state.
    pub fn new(formula: &Formula, binding: &[ObjectId], from_start: bool) -> Option<Self> {
        let mut tableau = Self {
            cells: vec![Cell::True],
            conditions: Vec::new(),
            root: 0,
            sets: vec![BTreeSet::new()],
            steps: FxHashMap::default(),
        };
        let body = tableau.lower(formula, binding);
        tableau.root = if from_start { body } else { tableau.at_end(body) };
        let guesses =
            tableau.cells.iter().filter(|cell| matches!(cell, Cell::Next(_) | Cell::Until(..)));
        (tableau.cells.len() <= 128 && guesses.count() <= 12).then_some(tableau)
    }

    fn cell(&mut self, cell: Cell) -> usize {
        self.cells.iter().position(|&own| own == cell).unwrap_or_else(|| {
            self.cells.push(cell);
            self.cells.len() - 1
        })
    }

    fn not(&mut self, p: usize) -> usize {
        if let Cell::Not(inner) = self.cells[p] { inner } else { self.cell(Cell::Not(p)) }
    }

    fn and(&mut self, p: usize, q: usize) -> usize {
        self.cell(Cell::And(p, q))
    }

    fn or(&mut self, p: usize, q: usize) -> usize {
        let q = self.not(q);
        self.dual(p, |own, p| own.and(p, q))
    }

    /// `!make(!p)`.
    fn dual(&mut self, p: usize, make: impl FnOnce(&mut Self, usize) -> usize) -> usize {
        let p = self.not(p);
        let inner = make(self, p);
        self.not(inner)
    }

    fn always(&mut self, p: usize) -> usize {
        self.dual(p, |own, p| own.cell(Cell::Until(0, p)))
    }

    fn release(&mut self, p: usize, q: usize) -> usize {
        let p = self.not(p);
        self.dual(q, |own, q| own.cell(Cell::Until(p, q)))
    }

    fn at_end(&mut self, p: usize) -> usize {
        let goes_on = self.cell(Cell::Next(0));
        let is_last = self.not(goes_on);
        let there = self.and(is_last, p);
        self.cell(Cell::Until(0, there))
    }

    fn later(&mut self, steps: u32, p: usize) -> usize {
        (0..steps).fold(p, |p, _| self.cell(Cell::Next(p)))
    }

    /// `q` in a state `from` to `to` steps on, and `p` in all before it.
    fn until_within(&mut self, p: usize, q: usize, from: u32, to: u32) -> usize {
        self.window(Cell::Next, [p, q], from, to)
    }

    /// The same in the direction of `make`.
    fn window(&mut self, make: fn(usize) -> Cell, [p, q]: [usize; 2], from: u32, to: u32) -> usize {
        (0..to).rev().fold(q, |rest, step| {
            let next = self.cell(make(rest));
            let waits = self.and(p, next);
            if step >= from { self.or(q, waits) } else { waits }
        })
    }

    /// `window` from a state `steps` on that is not the last; if there is none, `p` at the end.
    fn delayed(&mut self, steps: u32, window: usize, p: usize) -> usize {
        let (is_long, inside, at_end) =
            (self.later(steps + 1, 0), self.later(steps, window), self.at_end(p));
        let is_short = self.not(is_long);
        let (long, short) = (self.and(is_long, inside), self.and(is_short, at_end));
        self.or(long, short)
    }

    fn lower(&mut self, formula: &Formula, binding: &[ObjectId]) -> usize {
        if !formula.is_temporal() {
            self.conditions.push((formula.clone(), binding.to_vec()));
            return self.cell(Cell::Condition(self.conditions.len() - 1));
        }
        let parts: Vec<_> = match formula.node() {
            Node::Forall(variables, body) | Node::Exists(variables, body) => {
                bindings(variables, binding).iter().map(|own| self.lower(body, own)).collect()
            }
            node => node.operands().iter().map(|part| self.lower(part, binding)).collect(),
        };
        match formula.node() {
            Node::Not(_) => self.not(parts[0]),
            Node::And(_) | Node::Forall(..) => parts.into_iter().fold(0, |p, q| self.and(p, q)),
            Node::Temporal(operator, _) => {
                self.temporal(*operator, parts[0], parts[parts.len() - 1])
            }
            _ => {
                let never = self.not(0);
                parts.into_iter().fold(never, |p, q| self.or(p, q))
            }
        }
    }

    fn temporal(&mut self, operator: Operator, p: usize, q: usize) -> usize {
        let not_p = self.not(p);
        let (from, to) = operator.window().unwrap_or_default();
        let step = if operator.is_past() { Cell::Yesterday } else { Cell::Next };
        match operator {
            Operator::EventuallyIn(..) | Operator::OnceIn(..) => {
                self.window(step, [0, p], from, to)
            }
            Operator::UntilIn(..) | Operator::SinceIn(..) => self.window(step, [p, q], from, to),
            Operator::AlwaysIn(..) | Operator::HistoricallyIn(..) => {
                self.dual(p, |own, p| own.window(step, [0, p], from, to))
            }
            Operator::ReleaseIn(..) => {
                self.dual(q, |own, q| own.window(step, [not_p, q], from, to))
            }
            Operator::Next => self.cell(Cell::Next(p)),
            Operator::WeakNext => self.dual(p, |own, p| own.cell(Cell::Next(p))),
            Operator::Eventually => self.cell(Cell::Until(0, p)),
            Operator::Always => self.always(p),
            Operator::Until => self.cell(Cell::Until(p, q)),
            Operator::WeakUntil => {
                let either = self.or(p, q);
                self.release(q, either)
            }
            Operator::Release => self.release(p, q),
            Operator::Final => self.at_end(p),
            Operator::Yesterday => self.cell(Cell::Yesterday(p)),
            Operator::WeakYesterday => self.dual(p, |own, p| own.cell(Cell::Yesterday(p))),
            Operator::Once => self.cell(Cell::Since(0, p)),
            Operator::Historically => self.dual(p, |own, p| own.cell(Cell::Since(0, p))),
            Operator::Since => self.cell(Cell::Since(p, q)),
            Operator::AtMostOnce => {
                let twice =
                    [not_p, p].into_iter().fold(self.cell(Cell::Until(0, p)), |rest, now| {
                        let both = self.and(now, rest);
                        self.cell(Cell::Until(0, both))
                    });
                self.not(twice)
            }
            Operator::SometimeBefore => self.release(q, not_p),
            Operator::SometimeAfter | Operator::AlwaysWithin(_) => {
                let answer = match operator {
                    Operator::AlwaysWithin(steps) => self.until_within(0, q, 0, steps),
                    _ => self.cell(Cell::Until(0, q)),
                };
                let answered = self.or(not_p, answer);
                self.always(answered)
            }
            Operator::Within(steps) => self.until_within(0, p, 0, steps),
            Operator::HoldDuring(from, to) => {
                let window = self.dual(p, |own, p| own.until_within(0, p, 0, to - from - 1));
                self.delayed(from, window, p)
            }
            Operator::HoldAfter(step) => {
                let window = self.always(p);
                self.delayed(step + 1, window, p)
            }
        }
    }

    /// The value of each condition.
    pub fn letter(&self, state: &State, last: Last<'_>) -> Vec<bool> {
        self.conditions
            .iter()
            .map(|(formula, binding)| state.holds(formula, binding, last))
            .collect()
    }

    /// The memories that can follow `before`, each with the values of all cells. Without `before`,
    /// the state is the first, and the formula must hold in it.
    pub fn guesses(&self, before: Option<Memory>, letter: &[bool]) -> Vec<(Memory, u128)> {
        let mut open = vec![(0, 0u128)];
        for (at, &cell) in self.cells.iter().enumerate() {
            let (old, mut next) = (before.map(|memory| memory >> at & 1 == 1), Vec::new());
            for (memory, values) in open {
                let value = |cell: usize| values >> cell & 1 == 1;
                let mut keep = |kept: bool, own: bool| {
                    next.push((memory | Memory::from(kept) << at, values | u128::from(own) << at))
                };
                match cell {
                    Cell::True => keep(false, true),
                    Cell::Condition(number) => keep(false, letter[number]),
                    Cell::Not(p) => keep(false, !value(p)),
                    Cell::And(p, q) => keep(false, value(p) && value(q)),
                    Cell::Yesterday(p) => keep(value(p), old == Some(true)),
                    Cell::Since(p, q) => {
                        let own = value(q) || value(p) && old == Some(true);
                        keep(own, own);
                    }
                    Cell::Next(p) if old == Some(!value(p)) => {}
                    Cell::Next(_) => [false, true].into_iter().for_each(|guess| keep(guess, guess)),
                    Cell::Until(p, q) => {
                        let options =
                            [false, true].map(|guess| (guess, value(q) || value(p) && guess));
                        options
                            .into_iter()
                            .filter(|own| old != Some(!own.1))
                            .for_each(|own| keep(own.0, own.1));
                    }
                }
            }
            open = next;
        }
        open.retain(|(_, values)| before.is_some() || values >> self.root & 1 == 1);
        open
    }

    /// The deterministic automaton whose states are sets of memories. It starts in state zero.
    pub fn step(&mut self, at: usize, letter: Vec<bool>) -> usize {
        let key = (at, letter);
        if let Some(&known) = self.steps.get(&key) {
            return known;
        }
        let before: Vec<_> =
            if at == 0 { vec![None] } else { self.sets[at].iter().copied().map(Some).collect() };
        let set =
            before.into_iter().flat_map(|own| self.guesses(own, &key.1)).map(|own| own.0).collect();
        let next = (1..self.sets.len()).find(|&own| self.sets[own] == set).unwrap_or_else(|| {
            self.sets.push(set);
            self.sets.len() - 1
        });
        *self.steps.entry(key).or_insert(next)
    }

    /// Whether every guess has been refuted.
    pub fn is_dead(&self, at: usize) -> bool {
        at > 0 && self.sets[at].is_empty()
    }

    /// Whether the trace may end here: some memory expects nothing of a next state.
    pub fn accepts(&self, at: usize) -> bool {
        let guessed = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| matches!(cell, Cell::Next(_) | Cell::Until(..)));
        let mask: Memory = guessed.map(|(at, _)| 1 << at).sum();
        self.sets[at].iter().any(|memory| memory & mask == 0)
    }
}

//! A conjunct of the goal as a tableau. This shares nothing with the planner's automata.
//!
//! Each temporal subformula has a bit on the border between two states: its value in the next
//! state if it looks ahead, and in the previous one if it looks back. A trace violates the
//! conjunct if the bits can be chosen on all its borders so that each state agrees with them.

use biodivine_lib_bdd::BddVariable;
use rustc_hash::FxHashMap;

use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::base::ids::ids;
use crate::logic::{Conjunct, Reading};
use crate::pddl::{Binding, Formula, Leaf, Node, Operator, each_binding};

/// The most that the BDD library takes.
const MAX_VARIABLES: usize = 65_000;

ids! {
    CellId;
}

const FALSE: CellId = CellId::new(0);
const TRUE: CellId = CellId::new(1);

/// A subformula in the current state. It comes after its operands.
pub enum Cell {
    /// A position in [`Tableau::signals`], and the variable that stands in while it is unknown.
    Signal(usize, BddVariable),
    /// A bit on the border before the state, or on the one after it.
    Border(BddVariable),
    Not(CellId),
    /// The conjunction if the flag is set, else the disjunction.
    Junction(bool, Vec<CellId>),
}

pub struct Bit {
    pub before: BddVariable,
    pub after: BddVariable,
    pub is_past: bool,
    pub of: CellId,
    /// Its value before the first state, and after the last, where that is fixed.
    pub ends: [Option<bool>; 2],
}

/// A leaf of the goal: a constant, or the number of a signal.
pub enum Meaning {
    Constant(bool),
    Signal(usize),
}

#[derive(Default)]
pub struct Tableau {
    pub cells: Vec<Cell>,
    pub bits: Vec<Bit>,
    pub signals: Vec<usize>,
    pub variables: usize,
    signal_cells: FxHashMap<usize, CellId>,
}

type Resolve<'r> = dyn FnMut(Leaf<'_>) -> Result<Meaning> + 'r;

impl Tableau {
    /// `None` if it needs too many variables.
    pub fn new(conjunct: &Conjunct, resolve: &mut Resolve<'_>) -> Result<Option<Self>> {
        let cells = vec![Cell::Junction(false, Vec::new()), Cell::Junction(true, Vec::new())];
        let mut tableau = Self { cells, ..Self::default() };
        let root = tableau.formula(&conjunct.formula, &mut Binding::new(), resolve)?;
        match conjunct.reading {
            Reading::First => tableau.bit(false, root, [Some(false), None]),
            Reading::Last => tableau.bit(true, root, [None, Some(false)]),
        };
        Ok(Some(tableau).filter(|own| own.variables <= MAX_VARIABLES))
    }

    fn formula(
        &mut self,
        formula: &Formula,
        binding: &mut Binding,
        resolve: &mut Resolve<'_>,
    ) -> Result<CellId> {
        let node = formula.node();
        if self.variables > MAX_VARIABLES {
            return Ok(FALSE);
        }
        if let Some(leaf) = Leaf::of(node, binding, &mut Vec::new()) {
            return Ok(match resolve(leaf)? {
                Meaning::Constant(value) => constant(value),
                Meaning::Signal(signal) => self.signal(signal),
            });
        }
        let variables = match node {
            Node::Forall(variables, _) | Node::Exists(variables, _) => &variables[..],
            _ => &[],
        };
        let mut parts = Vec::new();
        each_binding::<Error>(variables, binding, &mut |binding| {
            for operand in node.operands() {
                parts.push(deep(|| self.formula(operand, binding, resolve))?);
            }
            Ok(true)
        })?;
        Ok(match node {
            Node::Equal(left, right) => constant(left.value(binding) == right.value(binding)),
            Node::Not(_) => self.not(parts[0]),
            Node::Temporal(operator, _) => {
                self.temporal(*operator, parts[0], parts[parts.len() - 1])
            }
            _ => self.junction(matches!(node, Node::And(_) | Node::Forall(..)), parts),
        })
    }

    fn temporal(&mut self, operator: Operator, p: CellId, q: CellId) -> CellId {
        use Operator::*;
        let (is_past, not_p) = (operator.is_past(), self.not(p));
        match operator {
            EventuallyIn(from, to) | OnceIn(from, to) => self.window(is_past, from, to, TRUE, p),
            UntilIn(from, to) | SinceIn(from, to) => self.window(is_past, from, to, p, q),
            AlwaysIn(from, to) | HistoricallyIn(from, to) => {
                let lapse = self.window(is_past, from, to, TRUE, not_p);
                self.not(lapse)
            }
            ReleaseIn(from, to) => {
                let not_q = self.not(q);
                let lapse = self.window(false, from, to, not_p, not_q);
                self.not(lapse)
            }
            Next | Yesterday => self.neighbour(is_past, p, false),
            WeakNext | WeakYesterday => self.neighbour(is_past, p, true),
            Eventually | Once => self.until(is_past, TRUE, p, false),
            Always | Historically => self.until(is_past, p, FALSE, true),
            Until | Since => self.until(is_past, p, q, false),
            WeakUntil => self.until(false, p, q, true),
            Release => self.release(p, q),
            SometimeBefore => self.release(q, not_p),
            Final => {
                let is_last = self.neighbour(false, FALSE, true);
                let ends_well = self.junction(true, vec![is_last, p]);
                self.until(false, TRUE, ends_well, false)
            }
            AtMostOnce => {
                let never_again = self.until(false, not_p, FALSE, true);
                let during = self.until(false, p, never_again, true);
                self.until(false, not_p, during, true)
            }
            SometimeAfter | AlwaysWithin(_) => {
                let answer = match operator {
                    AlwaysWithin(steps) => self.until_within(steps, TRUE, q),
                    _ => self.until(false, TRUE, q, false),
                };
                let answered = self.junction(false, vec![not_p, answer]);
                self.until(false, answered, FALSE, true)
            }
            Within(steps) => self.until_within(steps, TRUE, p),
            HoldDuring(from, to) => {
                let lapse = (to > from).then(|| self.until_within(to - from - 1, TRUE, not_p));
                let window = self.not(lapse.unwrap_or(FALSE));
                self.delayed(from, window, p)
            }
            HoldAfter(step) => {
                let window = self.until(false, p, FALSE, true);
                self.delayed(step + 1, window, p)
            }
        }
    }

    fn release(&mut self, p: CellId, q: CellId) -> CellId {
        let both = self.junction(true, vec![p, q]);
        self.until(false, q, both, true)
    }

    fn until_within(&mut self, steps: u32, p: CellId, q: CellId) -> CellId {
        self.window(false, 0, steps, p, q)
    }

    /// `q` in a state `from` to `to` steps away, and `p` all the way there.
    fn window(&mut self, is_past: bool, from: u32, to: u32, p: CellId, q: CellId) -> CellId {
        (0..to).rev().fold(q, |rest, distance| {
            let farther = self.neighbour(is_past, rest, false);
            self.either(if distance < from { FALSE } else { q }, p, farther)
        })
    }

    /// `window` holds after `steps` steps, or the trace ends by then, in a state with `p`.
    fn delayed(&mut self, steps: u32, window: CellId, p: CellId) -> CellId {
        let goes_on = self.neighbour(false, TRUE, false);
        let is_last = self.not(goes_on);
        let ends_well = self.junction(true, vec![is_last, p]);
        let open = self.either(ends_well, goes_on, window);
        (0..steps).fold(open, |rest, _| {
            let later = self.neighbour(false, rest, false);
            self.either(ends_well, TRUE, later)
        })
    }

    /// `q`, or `p` and the same in the neighbouring state. Past the trace's end it is `beyond`.
    fn until(&mut self, is_past: bool, p: CellId, q: CellId, beyond: bool) -> CellId {
        let (bit, rest) = (self.bits.len(), self.neighbour(is_past, FALSE, beyond));
        self.bits[bit].of = self.either(q, p, rest);
        self.bits[bit].of
    }

    /// `now`, or both `held` and `later`.
    fn either(&mut self, now: CellId, held: CellId, later: CellId) -> CellId {
        let both = self.junction(true, vec![held, later]);
        self.junction(false, vec![now, both])
    }

    /// The value of `cell` in the previous or next state, and `beyond` if there is none.
    fn neighbour(&mut self, is_past: bool, cell: CellId, beyond: bool) -> CellId {
        let ends = if is_past { [Some(beyond), None] } else { [None, Some(beyond)] };
        let variable = self.bit(is_past, cell, ends);
        self.add(Cell::Border(variable))
    }

    /// Returns the variable that tells of the neighbouring state.
    fn bit(&mut self, is_past: bool, of: CellId, ends: [Option<bool>; 2]) -> BddVariable {
        let (before, after) = (self.variable(), self.variable());
        self.bits.push(Bit { before, after, is_past, of, ends });
        if is_past { before } else { after }
    }

    fn variable(&mut self) -> BddVariable {
        self.variables += 1;
        BddVariable::from_index((self.variables - 1).min(MAX_VARIABLES))
    }

    fn signal(&mut self, signal: usize) -> CellId {
        if let Some(&cell) = self.signal_cells.get(&signal) {
            return cell;
        }
        let variable = self.variable();
        let cell = self.add(Cell::Signal(self.signals.len(), variable));
        self.signals.push(signal);
        self.signal_cells.insert(signal, cell);
        cell
    }

    fn not(&mut self, cell: CellId) -> CellId {
        match cell {
            FALSE | TRUE => constant(cell == FALSE),
            _ => self.add(Cell::Not(cell)),
        }
    }

    fn junction(&mut self, all: bool, mut parts: Vec<CellId>) -> CellId {
        parts.retain(|&part| part != constant(all));
        match parts[..] {
            _ if parts.contains(&constant(!all)) => constant(!all),
            [] => constant(all),
            [only] => only,
            _ => self.add(Cell::Junction(all, parts)),
        }
    }

    fn add(&mut self, cell: Cell) -> CellId {
        self.cells.push(cell);
        CellId::new(self.cells.len() - 1)
    }
}

fn constant(value: bool) -> CellId {
    if value { TRUE } else { FALSE }
}

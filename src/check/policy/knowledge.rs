//! What is known of a set of states, in Kleene's three-valued logic.

use num_traits::Zero;
use rustc_hash::FxHashSet;

use super::program::{Assignment, Gate, GateId, Outcome, Program, Term};
use crate::base::bits::{self, Word};
use crate::base::deep;
use crate::pddl::{Arithmetic, Leaf, Number};

/// Of a longer number it is only kept that it is one, so that repeated squaring stays cheap.
const MAX_BITS: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Truth {
    False,
    Unknown,
    True,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Is(Number),
    Undefined,
    SomeNumber,
    Anything,
}

impl Value {
    fn of(number: Option<Number>) -> Self {
        match number {
            Some(own) if own.numer().bits().max(own.denom().bits()) > MAX_BITS => Self::SomeNumber,
            Some(own) => Self::Is(own),
            None => Self::Undefined,
        }
    }

    fn is_defined(&self) -> bool {
        matches!(self, Self::Is(_) | Self::SomeNumber)
    }

    fn join(&self, other: &Self) -> Self {
        match () {
            () if self == other => self.clone(),
            () if self.is_defined() && other.is_defined() => Self::SomeNumber,
            () => Self::Anything,
        }
    }

    fn combine(self, operation: Arithmetic, other: Self) -> Self {
        let is_safe =
            operation != Arithmetic::Divide || matches!(&other, Self::Is(own) if !own.is_zero());
        match (self, other) {
            (Self::Is(left), Self::Is(right)) => Self::of(operation.apply(left, right)),
            (Self::Undefined, _) | (_, Self::Undefined) => Self::Undefined,
            (left, right) if is_safe && left.is_defined() && right.is_defined() => Self::SomeNumber,
            _ => Self::Anything,
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Knowledge {
    /// Two bits for each atom: whether it may be false, and whether it may be true.
    atoms: Vec<Word>,
    values: Vec<Value>,
}

impl Knowledge {
    /// The current state of the program's world. Tallies are only known to have a value.
    pub fn initial(program: &Program<'_>) -> Self {
        let world = program.world;
        let values = program.fluents.iter().map(|(function, arguments)| {
            match world.values().get(*function, arguments) {
                Some(_) if program.tallies[*function] => Value::SomeNumber,
                number => Value::of(number.cloned()),
            }
        });
        let atoms = vec![0; bits::words_for(2 * program.atoms.len())];
        let mut knowledge = Self { atoms, values: values.collect() };
        for (number, atom) in program.atoms.iter().enumerate() {
            knowledge
                .set(number, world.is_true(Leaf::Atom(atom.predicate, &atom.arguments)).into());
        }
        knowledge
    }

    /// About the words of memory that it takes.
    pub fn size(&self) -> usize {
        self.atoms.len() + 16 * self.values.len()
    }

    fn get(&self, atom: usize) -> Truth {
        match (bits::get(&self.atoms, 2 * atom), bits::get(&self.atoms, 2 * atom + 1)) {
            (true, true) => Truth::Unknown,
            (_, value) => value.into(),
        }
    }

    fn set(&mut self, atom: usize, truth: Truth) {
        for (bit, may) in [(2 * atom, truth != Truth::True), (2 * atom + 1, truth != Truth::False)]
        {
            (if may { bits::set } else { bits::clear })(&mut self.atoms, bit);
        }
    }

    /// Takes in the states of `other`. Returns whether less is known now.
    pub fn join(&mut self, other: &Self) -> bool {
        let mut changed = false;
        for (own, more) in self.atoms.iter_mut().zip(&other.atoms) {
            changed |= more & !*own != 0;
            *own |= more;
        }
        for (own, more) in self.values.iter_mut().zip(&other.values) {
            let joined = own.join(more);
            changed |= joined != *own;
            *own = joined;
        }
        changed
    }

    pub fn truth(&self, program: &Program<'_>, gate: GateId) -> Truth {
        match &program.gates[gate] {
            Gate::Atom(atom) => self.get(*atom),
            Gate::Compare(comparator, sides) => match sides.each_ref().map(|own| self.value(own)) {
                [Value::Is(left), Value::Is(right)] => comparator.accepts(left.cmp(&right)).into(),
                [Value::Undefined, _] | [_, Value::Undefined] => Truth::False,
                _ => Truth::Unknown,
            },
            Gate::Not(body) => negated(deep(|| self.truth(program, *body))),
            Gate::Junction(all, parts) => deep(|| {
                let truths = parts.iter().map(|&part| self.truth(program, part));
                (if *all { truths.min() } else { truths.max() }).unwrap_or((*all).into())
            }),
        }
    }

    fn value(&self, term: &Term) -> Value {
        match term {
            Term::Fixed(number) => Value::of(number.clone()),
            Term::Fluent(fluent) => self.values[*fluent].clone(),
            Term::Operation(operation, operands) => {
                let values = operands.iter().map(|operand| self.value(operand));
                let value = values.reduce(|left, right| left.combine(*operation, right));
                value.unwrap_or(Value::Undefined)
            }
        }
    }

    /// What is known after an outcome. `None` if it may need a value that there is not.
    pub fn after(&self, program: &Program<'_>, outcome: &Outcome) -> Option<Self> {
        let mut next = self.clone();
        for &(condition, atom) in &outcome.deletes {
            next.set(atom, next.get(atom).min(negated(self.truth(program, condition))));
        }
        for &(condition, atom) in &outcome.adds {
            next.set(atom, next.get(atom).max(self.truth(program, condition)));
        }
        for Assignment { condition, fluent, operation, value } in &outcome.assignments {
            let happens = self.truth(program, *condition);
            if happens == Truth::False {
                continue;
            }
            let (old, value) = (&next.values[*fluent], self.value(value));
            let new = match operation {
                Some(operation) => old.clone().combine(*operation, value),
                None => value,
            };
            if !new.is_defined() {
                return None;
            }
            next.values[*fluent] = if happens == Truth::True { new } else { new.join(old) };
        }
        next.derive(program);
        Some(next)
    }

    /// The least fixpoint gives both bounds, as rules are monotone within their stratum.
    fn derive(&mut self, program: &Program<'_>) {
        for stratum in &program.strata {
            stratum.iter().for_each(|&(atom, _)| self.set(atom, Truth::False));
            let mut changed = true;
            while std::mem::take(&mut changed) {
                // An atom comes before those that its body was the first to mention.
                for &(atom, body) in stratum.iter().rev() {
                    let truth = self.truth(program, body);
                    changed |= truth != self.get(atom);
                    self.set(atom, truth);
                }
            }
        }
    }

    /// The part that `focus` looks at.
    pub fn seen_by(&self, focus: &Focus) -> Self {
        let atoms = self.atoms.iter().zip(&focus.atoms).filter(|(_, mask)| **mask != 0);
        let values = self.values.iter().zip(&focus.fluents).filter(|(_, is_seen)| **is_seen);
        Self {
            atoms: atoms.map(|(word, mask)| word & mask).collect(),
            values: values.map(|(value, _)| value.clone()).collect(),
        }
    }
}

fn negated(truth: Truth) -> Truth {
    if truth == Truth::Unknown { truth } else { (truth == Truth::False).into() }
}

/// The atoms and fluents by whose values the states of one node are kept apart.
#[derive(Clone, PartialEq)]
pub struct Focus {
    atoms: Vec<Word>,
    fluents: Vec<bool>,
    pub is_everything: bool,
}

impl Focus {
    pub fn nothing(program: &Program<'_>) -> Self {
        Self::uniform(program, false)
    }

    pub fn everything(program: &Program<'_>) -> Self {
        Self::uniform(program, true)
    }

    fn uniform(program: &Program<'_>, is_everything: bool) -> Self {
        let word = if is_everything { Word::MAX } else { 0 };
        let atoms = vec![word; bits::words_for(2 * program.atoms.len())];
        Self { atoms, fluents: vec![is_everything; program.fluents.len()], is_everything }
    }

    /// Adds all that these conditions read. Returns whether any of it is new.
    pub fn widen(&mut self, program: &Program<'_>, conditions: &[GateId]) -> bool {
        let (before, mut pending) = (self.clone(), conditions.to_vec());
        let mut seen = FxHashSet::default();
        while let Some(gate) = pending.pop() {
            match &program.gates[gate] {
                _ if !seen.insert(gate) => {}
                Gate::Atom(atom) => {
                    (0..2).for_each(|bit| bits::set(&mut self.atoms, 2 * atom + bit));
                    pending.extend(program.bodies.get(atom));
                }
                Gate::Compare(_, sides) => sides.iter().for_each(|side| self.add_fluents(side)),
                Gate::Not(body) => pending.push(*body),
                Gate::Junction(_, parts) => pending.extend(parts),
            }
        }
        *self != before
    }

    fn add_fluents(&mut self, term: &Term) {
        match term {
            Term::Fixed(_) => {}
            Term::Fluent(fluent) => self.fluents[*fluent] = true,
            Term::Operation(_, operands) => operands.iter().for_each(|own| self.add_fluents(own)),
        }
    }
}

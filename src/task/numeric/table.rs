//! The variables and the comparisons of a task.

use std::sync::Arc;

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::amount::{Amount, Registers, VariableId};
use super::value::{self, Missing, WORDS};
use crate::base::bits::{self, Word};
use crate::base::error::Result;
use crate::base::lists::{Interner, Lists};
use crate::pddl::{
    Arithmetic, Comparator, Comparison, Fluent, FunctionId, Model, Number, ObjectId, Quantity,
    Term, Values,
};
use crate::task::expr::{Expr, FactId, Literal};

/// `difference`, compared with zero. It is false if the difference is undefined.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub difference: Amount,
    pub comparator: Comparator,
}

impl Test {
    /// `None` on an overflow.
    #[inline]
    fn holds(&self, registers: Registers<'_>) -> Option<bool> {
        if let Some(sign) = self.difference.linear().and_then(|own| own.certain_sign(registers)) {
            return Some(self.comparator.accepts(sign));
        }
        match self.difference.evaluate(registers) {
            Ok(value) => Some(self.comparator.accepts(value.numer().cmp(&0))),
            Err(missing) => (missing == Missing::Undefined).then_some(false),
        }
    }
}

pub struct Numbers {
    model: Arc<Model>,
    /// By function: see [`Model::tallies`].
    pub(in crate::task) tallies: Vec<bool>,
    /// Each variable's function, written as an object, and then its arguments.
    keys: Interner<ObjectId>,
    /// The facts from `first_fact` on.
    pub tests: Vec<Test>,
    first_fact: usize,
    positions: FxHashMap<Test, usize>,
    /// For each variable, the tests that read it.
    readers: Lists<FactId>,
    /// Where the variables begin in a state.
    first_word: usize,
}

fn key(function: FunctionId, arguments: impl Iterator<Item = ObjectId>) -> Vec<ObjectId> {
    std::iter::once(ObjectId::new(function.index())).chain(arguments).collect()
}

fn key_of(fluent: &Fluent, binding: &[ObjectId]) -> Vec<ObjectId> {
    key(fluent.function, fluent.terms.iter().map(|term| term.value(binding)))
}

impl Numbers {
    pub(in crate::task) fn new(model: Arc<Model>, tallies: Vec<bool>, first_fact: usize) -> Self {
        let (keys, tests, positions, readers) = Default::default();
        Self { model, tallies, keys, tests, first_fact, positions, readers, first_word: 0 }
    }

    pub(in crate::task) fn is_tally(&self, function: FunctionId) -> bool {
        self.tallies[function]
    }

    pub(in crate::task) fn declare(&mut self, fluent: &Fluent, binding: &[ObjectId]) {
        self.keys.intern(&key_of(fluent, binding));
    }

    /// Ends grounding: no test is added after this.
    pub(in crate::task) fn seal(&mut self) {
        let facts = (self.first_fact..).map(FactId::new);
        let mut uses: Vec<_> = (self.tests.iter().zip(facts))
            .flat_map(|(test, fact)| {
                test.difference.variables().map(move |own| (own.index(), fact))
            })
            .collect();
        uses.sort_unstable();
        uses.dedup();
        self.readers = Lists::group(self.variable_count(), uses.into_iter());
        self.first_word = bits::words_for(self.first_fact + self.tests.len());
    }

    pub fn variable_count(&self) -> usize {
        self.keys.len()
    }

    pub fn variable(&self, fluent: &Fluent, binding: &[ObjectId]) -> Option<VariableId> {
        let is_kept =
            self.model.functions[fluent.function].fluent && !self.tallies[fluent.function];
        is_kept.then(|| self.keys.find(&key_of(fluent, binding)))?.map(VariableId::new)
    }

    pub fn fluent(&self, variable: VariableId) -> Fluent {
        let key = self.keys.get(variable.index());
        Fluent {
            function: FunctionId::new(key[0].index()),
            terms: key[1..].iter().copied().map(Term::Object).collect(),
        }
    }

    /// The test that a fact stands for, if any.
    #[inline]
    pub fn test(&self, fact: FactId) -> Option<&Test> {
        self.tests.get(fact.index().checked_sub(self.first_fact)?)
    }

    pub fn readers(&self, variable: VariableId) -> &[FactId] {
        self.readers.get(variable.index())
    }

    /// The words of a state that hold a variable.
    pub fn words_of(&self, variable: VariableId) -> std::ops::Range<usize> {
        let first = self.first_word + WORDS * variable.index();
        first..first + WORDS
    }

    #[inline]
    pub fn registers<'s>(&self, state: &'s [Word]) -> Registers<'s> {
        Registers(&state[self.first_word..])
    }

    /// A quantity with what never changes put in.
    pub(in crate::task) fn amount(
        &self,
        quantity: &Quantity,
        binding: &[ObjectId],
    ) -> Result<Amount, Missing> {
        match quantity {
            Quantity::Constant(number) => value::narrowed(number).map(Amount::from),
            Quantity::Fluent(fluent) => self.amount_of(fluent, binding),
            Quantity::Operation(operation, operands) => {
                let first = self.amount(&operands[0], binding)?;
                operands[1..].iter().try_fold(first, |left, right| {
                    left.combine(*operation, self.amount(right, binding)?)
                })
            }
            Quantity::TotalTime | Quantity::Violations(_) => Err(Missing::Undefined),
        }
    }

    fn amount_of(&self, fluent: &Fluent, binding: &[ObjectId]) -> Result<Amount, Missing> {
        if let Some(variable) = self.variable(fluent, binding) {
            return Ok(variable.into());
        }
        let number = self.model.init.values.of_fluent(fluent, binding);
        value::narrowed(number.ok_or(Missing::Undefined)?).map(Amount::from)
    }

    /// A constant for a test that reads no variable, or the fact of a known test; else the test.
    pub fn find(&self, test: Test) -> Result<Expr, Test> {
        if let Some(value) = test.difference.constant() {
            return Ok(test.comparator.accepts(value.numer().cmp(&0)).into());
        }
        let Some(position) = self.positions.get(&test) else { return Err(test) };
        Ok(Literal::new(FactId::new(self.first_fact + position), true).into())
    }

    pub(in crate::task) fn intern(&mut self, test: Test) -> Expr {
        self.find(test).unwrap_or_else(|test| {
            self.positions.insert(test.clone(), self.tests.len());
            self.tests.push(test);
            Literal::new(FactId::new(self.first_fact + self.tests.len() - 1), true).into()
        })
    }

    /// `None` if a side is undefined for good.
    pub(in crate::task) fn ground(
        &self,
        comparison: &Comparison,
        binding: &[ObjectId],
    ) -> Result<Option<Test>> {
        let difference = self.amount(&comparison.left, binding).and_then(|left| {
            left.combine(Arithmetic::Subtract, self.amount(&comparison.right, binding)?)
        });
        Ok(defined(difference)?
            .map(|difference| Test { difference, comparator: comparison.comparator }))
    }

    /// Whether the variable has a value at the start, and so for ever.
    pub fn is_defined(&self, variable: VariableId) -> bool {
        self.has_value(&self.fluent(variable), &[])
    }

    pub(in crate::task) fn has_value(&self, fluent: &Fluent, binding: &[ObjectId]) -> bool {
        self.model.init.values.of_fluent(fluent, binding).is_some()
    }

    /// The condition under which `amount` has a value.
    pub(in crate::task) fn definedness(&mut self, amount: &Amount) -> Expr {
        if !amount.divides() && amount.variables().all(|variable| self.is_defined(variable)) {
            return Expr::True;
        }
        let zero = Amount::from(value::Value::zero());
        let difference = Amount::Operation(Arithmetic::Multiply, Box::new([zero, amount.clone()]));
        self.intern(Test { difference, comparator: Comparator::Equal })
    }

    /// Brings the tests that read `variable` up to date. False on an overflow.
    #[inline]
    pub(in crate::task) fn retest(&self, variable: VariableId, state: &mut [Word]) -> bool {
        self.readers(variable).iter().all(|fact| {
            let holds = self.tests[fact.index() - self.first_fact].holds(self.registers(state));
            holds
                .map(|holds| (if holds { bits::set } else { bits::clear })(state, fact.index()))
                .is_some()
        })
    }

    /// Appends `values` to a state of facts, and sets the tests. False if the grounding does not
    /// cover them: what it took for fixed, or for defined, is not.
    pub(in crate::task) fn complete(&self, state: &mut Vec<Word>, values: &Values) -> Result<bool> {
        state.resize(self.first_word + WORDS * self.variable_count(), 0);
        for variable in VariableId::all(self.variable_count()) {
            match values.of_fluent(&self.fluent(variable), &[]) {
                Some(number) => {
                    let narrow = value::narrowed(number).map_err(|_| value::overflow())?;
                    value::store(&mut state[self.words_of(variable)], narrow);
                }
                None if self.is_defined(variable) => return Ok(false),
                None => {}
            }
        }
        if !VariableId::all(self.variable_count()).all(|variable| self.retest(variable, state)) {
            return Err(value::overflow());
        }
        let agrees = |function| {
            self.fixed(values, function).eq(self.fixed(&self.model.init.values, function))
        };
        Ok(std::ptr::eq(values, &self.model.init.values)
            || FunctionId::all(self.tallies.len()).all(agrees))
    }

    /// The fluents of a function that are not variables. Of a tally, only that it has a value matters.
    fn fixed<'v>(
        &'v self,
        values: &'v Values,
        function: FunctionId,
    ) -> impl Iterator<Item = (&'v [ObjectId], Option<&'v Number>)> {
        values
            .of_function(function)
            .filter(move |(arguments, _)| {
                self.keys.find(&key(function, arguments.iter().copied())).is_none()
            })
            .map(move |(arguments, number)| {
                (arguments, (!self.tallies[function]).then_some(number))
            })
    }

    /// An amount in the terms of the lifted model.
    pub fn quantity(&self, amount: &Amount) -> Quantity {
        let constant = |value| Quantity::Constant(value::widened(value));
        match amount {
            Amount::Linear(linear) => {
                let term = |&(variable, factor): &(VariableId, value::Value)| {
                    let fluent = Quantity::Fluent(self.fluent(variable));
                    if factor == 1.into() {
                        fluent
                    } else {
                        Quantity::Operation(Arithmetic::Multiply, vec![constant(factor), fluent])
                    }
                };
                let offset = (!linear.constant.is_zero()).then(|| constant(linear.constant));
                let mut parts: Vec<_> = linear.terms.iter().map(term).chain(offset).collect();
                match parts.len() {
                    0 => Quantity::whole(0),
                    1 => parts.remove(0),
                    _ => Quantity::Operation(Arithmetic::Add, parts),
                }
            }
            Amount::Operation(operation, operands) => Quantity::Operation(
                *operation,
                operands.iter().map(|own| self.quantity(own)).collect(),
            ),
        }
    }

    /// A test in the terms of the lifted model, with its constant on the right.
    pub fn comparison(&self, test: &Test) -> Comparison {
        let (mut left, mut right) = (test.difference.clone(), value::Value::zero());
        if let Amount::Linear(linear) = &mut left {
            right = -std::mem::take(&mut linear.constant);
        }
        Comparison {
            comparator: test.comparator,
            left: self.quantity(&left),
            right: self.quantity(&right.into()),
        }
    }
}

/// `None` for what is undefined. An overflow is an error.
pub fn defined<T>(result: Result<T, Missing>) -> Result<Option<T>> {
    match result {
        Err(Missing::Overflow) => Err(value::overflow()),
        result => Ok(result.ok()),
    }
}

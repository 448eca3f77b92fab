//! A stretch of an infinite trace, as a finite question for the core.

use super::patrol::{Home, Patrol, Position};
use crate::automaton::{Debt, Product, Spinner, Strand};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::{Expr, FactId, Literal, Pinned};
use crate::tide::Core;

/// From a position, discharge a debt, and perhaps end at a home.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub from: &'a Position,
    pub debt: Debt,
    pub home: Option<&'a Home>,
    /// Whether the numbers must be those of the home too, and not only its atoms and comparisons.
    pub pins_numbers: bool,
    /// Whether the condition of each `G F` must be met in turn, and then all of them again.
    pub goes_twice: bool,
}

impl<'a> Question<'a> {
    pub fn round(from: &'a Position, debt: Debt) -> Self {
        Self { from, debt, home: None, pins_numbers: false, goes_twice: false }
    }

    /// A round that can be repeated for ever.
    pub fn lap(home: &'a Home) -> Self {
        Self { debt: Debt::Pending, ..Self::approach(home, home) }
    }

    pub fn approach(from: &'a Position, home: &'a Home) -> Self {
        Self { from, debt: Debt::Nothing, home: Some(home), pins_numbers: true, goes_twice: false }
    }

    /// Lets `ask` use the core. If the answer is plainly no, gives the conjuncts to blame instead.
    pub fn pose<T>(
        self,
        patrol: &Patrol<'_>,
        control: &Control,
        ask: impl FnOnce(Core<'_>) -> Result<T>,
    ) -> Result<Result<T, Vec<usize>>> {
        let mut strands = self.strands(patrol, control)?;
        if self.goes_twice {
            let recurrences =
                patrol.automata.iter().filter_map(|own| Some((own.recurrence()?, own)));
            let (conditions, automata): (Vec<_>, Vec<_>) = recurrences.unzip();
            let mut origins = Vec::from_iter(automata.iter().flat_map(|own| &own.origins).copied());
            origins.dedup();
            let twice = [&conditions[..], &conditions].concat();
            strands.push(Spinner::default().in_order(&twice, origins, control)?);
        }
        let pinned = self.home.filter(|_| self.pins_numbers && patrol.task.is_numeric());
        let pinned =
            pinned.map(|home| Pinned::new(patrol.task, patrol.model, &home.state, control));
        let pinned = pinned.transpose()?;
        if let Some(home) = self.home {
            let numbers = pinned.as_ref().map(|own| own.condition.clone());
            let condition = Expr::and(numbers.into_iter().chain([facts_of(patrol, &home.state)]));
            strands.push(Spinner::default().at_end(condition, Vec::new(), control)?);
        }
        let (task, start) = match &pinned {
            Some(pinned) => (&pinned.task, &pinned.state(patrol.task, &self.from.state)?),
            None => (patrol.task, &self.from.state),
        };
        match Product::of(task, patrol.goal, &strands, &[], start, control)? {
            Ok(product) => ask(Core::new(product, patrol.engine, patrol.settings)).map(Ok),
            Err(refutation) => Ok(Err(refutation.origins)),
        }
    }

    fn strands(self, patrol: &Patrol<'_>, control: &Control) -> Result<Vec<Strand>> {
        let (Self { from, debt, home, .. }, automata) = (self, &patrol.automata);
        let owed = automata.iter().zip(&from.sets).map(|(own, &set)| own.owing(set, debt));
        let mut starts = Vec::from_iter(owed);
        // A loop has at least one step.
        if debt == Debt::Pending
            && home.is_some()
            && automata.iter().zip(&starts).all(|(own, &set)| own.is_accepting(set))
        {
            starts[0] = automata[0].owing(starts[0], Debt::Everything);
        }
        let strand =
            |at: usize| automata[at].strand(starts[at], home.map(|own| own.sets[at]), control);
        (0..automata.len()).map(strand).collect()
    }
}

/// Holds in the states that have the atoms and comparisons of `state`. It leaves out the negations
/// that follow from mutexes, as each would be a goal for the heuristics.
fn facts_of(patrol: &Patrol<'_>, state: &[Word]) -> Expr {
    let (facts, holds) = (&patrol.task.facts, |fact: &FactId| bits::get(state, fact.index()));
    let mutexes = patrol.mutexes.get_or_init(|| patrol.task.mutexes(&patrol.start.state));
    let mut is_taken = vec![false; mutexes.groups.len()];
    let all = FactId::all(facts.len()).filter(|&fact| {
        (!facts.is_atom(fact) || !facts.is_derived(fact))
            && patrol.records.binary_search(&fact).is_err()
    });
    for fact in all.clone().filter(holds) {
        mutexes.groups_of(fact).iter().for_each(|&group| is_taken[group as usize] = true);
    }
    let is_open = |fact: &FactId| {
        holds(fact) || !mutexes.groups_of(*fact).iter().any(|&group| is_taken[group as usize])
    };
    Expr::and(all.filter(is_open).map(|fact| Literal::new(fact, holds(&fact)).into()))
}

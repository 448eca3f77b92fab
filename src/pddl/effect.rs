//! Reading effects: nested `forall` and `when` become flat lists, for one outcome at a time.

use num_traits::{One, Signed};

use super::condition::Scope;
use super::formula::{Formula, Node};
use super::model::{Effect, Update};
use super::quantity::{Arithmetic, Number};
use super::sexpr::Sexp;
use super::term::{Binding, Term, Variable, each_binding};
use crate::base::error::{Error, Result};
use crate::base::{deep, limits};

pub const UPDATES: [(&str, Option<Arithmetic>); 5] = [
    ("assign", None),
    ("increase", Some(Arithmetic::Add)),
    ("decrease", Some(Arithmetic::Subtract)),
    ("scale-up", Some(Arithmetic::Multiply)),
    ("scale-down", Some(Arithmetic::Divide)),
];

/// The branch that an outcome takes at each `oneof` that it meets. It counts like an odometer.
#[derive(Default)]
pub struct Choices {
    /// The branch, and the number of branches.
    made: Vec<(usize, usize)>,
    next: usize,
}

impl Choices {
    fn choose(&mut self, branches: usize) -> usize {
        if self.next == self.made.len() {
            self.made.push((0, branches));
        }
        self.next += 1;
        self.made[self.next - 1].0
    }

    /// Moves on to the next outcome. False after the last.
    pub fn advance(&mut self) -> bool {
        while self.made.pop_if(|(branch, branches)| *branch + 1 == *branches).is_some() {}
        self.next = 0;
        self.made.last_mut().map(|(branch, _)| *branch += 1).is_some()
    }

    /// A lower bound on the number of outcomes, so that too many are refused early.
    pub fn least_outcomes(&self) -> usize {
        1 + self.made.iter().map(|(_, branches)| branches - 1).sum::<usize>()
    }
}

pub struct EffectReader<'m, 'a, 'c> {
    scope: Scope<'m, 'a>,
    choices: &'c mut Choices,
    /// Those of the enclosing `forall`s.
    variables: Vec<Variable>,
    /// How many variables the effects hold between them.
    copied: usize,
    /// The text up to here is known to have no `oneof`.
    choiceless_until: u32,
    pub effects: Vec<Effect>,
    pub updates: Vec<Update>,
    pub warning: Option<Error>,
}

impl<'m, 'a, 'c> EffectReader<'m, 'a, 'c> {
    /// Effect zero is the unconditional one.
    pub fn new(scope: Scope<'m, 'a>, always: Formula, choices: &'c mut Choices) -> Self {
        let (variables, copied, choiceless_until, effects, updates, warning) = Default::default();
        let mut reader =
            Self { scope, choices, variables, copied, choiceless_until, effects, updates, warning };
        reader.open(always);
        reader
    }

    fn open(&mut self, condition: Formula) -> usize {
        let (variables, adds, deletes) = Default::default();
        self.effects.push(Effect { variables, condition, adds, deletes });
        self.effects.len() - 1
    }

    fn open_under(&mut self, outer: usize, mut conditions: Vec<Formula>, sexp: Sexp<'a>) -> usize {
        conditions.insert(0, self.effects[outer].condition.clone());
        self.open(Formula::new(Node::And(conditions), sexp.span()))
    }

    pub fn read(&mut self, sexp: Sexp<'a>, into: usize) -> Result<()> {
        if sexp.expect_list("an effect")?.next().is_none() {
            return Ok(());
        }
        let head = sexp.head().unwrap_or_default();
        let is_atom = !sexp.rest().any(Sexp::is_list) && self.scope.model.predicate(head).is_some();
        deep(|| match head {
            "and" => sexp.rest().try_for_each(|part| self.read(part, into)),
            _ if is_atom => self.change(sexp, into, true),
            "not" => self.change(sexp.operands::<1>()?[0], into, false),
            "forall" => self.read_forall(sexp, into),
            "when" => {
                let [condition, body] = sexp.operands()?;
                let conditions = vec![self.scope.formula(condition)?];
                let inner = self.open_under(into, conditions, condition);
                self.read(body, inner)
            }
            "oneof" => self.read_one_of(sexp, sexp.rest().map(Some).collect(), into),
            "probabilistic" => {
                let branches = self.possible_branches(sexp)?;
                self.read_one_of(sexp, branches, into)
            }
            "or" | "imply" | "exists" => {
                Err(sexp.error(format!("`{head}` cannot be used in an effect")))
            }
            _ => match UPDATES.iter().find(|(name, _)| *name == head) {
                Some(&(_, operation)) => self.read_update(sexp, operation, into),
                None => self.change(sexp, into, true),
            },
        })
    }

    fn read_forall(&mut self, sexp: Sexp<'a>, into: usize) -> Result<()> {
        let [variables, body] = sexp.operands()?;
        let variables = self.scope.declare(variables.expect_list("variables")?)?;
        self.variables.extend_from_slice(&variables);
        if self.has_choice(body) {
            // Each object has an outcome of its own.
            each_binding(&variables, &mut Binding::new(), &mut |binding| {
                let is_this = |&Variable { slot, .. }: &Variable| {
                    Formula::new(
                        Node::Equal(Term::Variable(slot), Term::Object(binding[slot])),
                        sexp.span(),
                    )
                };
                self.count_copies(sexp)?;
                let inner = self.open_under(into, variables.iter().map(is_this).collect(), sexp);
                self.read(body, inner).map(|()| true)
            })?;
        } else {
            let inner = self.open(self.effects[into].condition.clone());
            self.read(body, inner)?;
        }
        self.variables.truncate(self.variables.len() - variables.len());
        self.scope.forget(&variables);
        Ok(())
    }

    /// Looks only once at a nest of `forall`s that has none.
    fn has_choice(&mut self, body: Sexp<'a>) -> bool {
        if body.span().start < self.choiceless_until {
            return false;
        }
        let found = ["oneof", "probabilistic"].into_iter().any(|word| {
            body.may_mention(word) && body.descendants().any(|part| part.head() == Some(word))
        });
        if !found {
            self.choiceless_until = body.span().end;
        }
        found
    }

    /// A branch that is `None` changes nothing.
    fn read_one_of(
        &mut self,
        sexp: Sexp<'a>,
        branches: Vec<Option<Sexp<'a>>>,
        into: usize,
    ) -> Result<()> {
        if branches.is_empty() {
            return Err(sexp.error("`oneof` needs at least one outcome"));
        }
        branches[self.choices.choose(branches.len())]
            .map_or(Ok(()), |branch| self.read(branch, into))
    }

    /// The branches of a `probabilistic` effect that have a chance, with what is left over.
    fn possible_branches(&mut self, sexp: Sexp<'a>) -> Result<Vec<Option<Sexp<'a>>>> {
        self.warning.get_or_insert_with(|| {
            sexp.error("probabilities are ignored: this is read as `oneof`")
        });
        let (mut items, mut left, mut branches) = (sexp.rest(), Number::one(), Vec::new());
        while let Some(item) = items.next() {
            let chance = item.number()?.filter(|chance| !chance.is_negative());
            let chance = chance.ok_or_else(|| item.error("expected a probability"))?;
            let branch =
                items.next().ok_or_else(|| item.error("this probability has no effect"))?;
            branches.extend(chance.is_positive().then_some(Some(branch)));
            left -= chance;
        }
        // Thirds are commonly written rounded up.
        if left < Number::new((-1).into(), 100.into()) {
            return Err(sexp.error("the probabilities add up to more than 1"));
        }
        branches.extend(left.is_positive().then_some(None));
        Ok(branches)
    }

    fn count_copies(&mut self, sexp: Sexp<'a>) -> Result<()> {
        let limit = limits::EFFECT_VARIABLES;
        self.copied += self.variables.len();
        if self.copied > limit {
            return Err(sexp.unsupported(&format!(
                "effects whose nesting of `forall` repeats more than the limit of {limit} variables"
            )));
        }
        Ok(())
    }

    fn change(&mut self, sexp: Sexp<'a>, into: usize, is_add: bool) -> Result<()> {
        let atom = self.scope.atom(sexp)?;
        if self.scope.model.predicates[atom.predicate].stratum.is_some() {
            return Err(sexp.error("an action cannot change a derived predicate"));
        }
        // Copied only for the levels that change something, or deep nesting would be quadratic.
        if self.effects[into].variables.len() < self.variables.len() {
            self.count_copies(sexp)?;
            self.effects[into].variables = self.variables.clone();
        }
        let effect = &mut self.effects[into];
        if is_add { &mut effect.adds } else { &mut effect.deletes }.push(atom);
        Ok(())
    }

    fn read_update(
        &mut self,
        sexp: Sexp<'a>,
        operation: Option<Arithmetic>,
        into: usize,
    ) -> Result<()> {
        let [target, value] = sexp.operands()?;
        self.count_copies(sexp)?;
        self.updates.push(Update {
            variables: self.variables.clone(),
            condition: self.effects[into].condition.clone(),
            target: self.scope.fluent(target)?,
            operation,
            value: self.scope.quantity(value)?,
        });
        Ok(())
    }
}

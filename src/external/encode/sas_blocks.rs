//! The blocks of the SAS format: variables, operators and rules.

use super::encoding::Addition;
use super::flatten::{Flattener, Rules};
use super::variables::{Pair, Variables};
use crate::task::{GroundTask, Literal};

/// Items of one kind, which the format wants counted before it lists them.
#[derive(Clone, Default)]
pub struct Counted {
    pub count: usize,
    pub text: String,
}

impl Counted {
    pub fn push(&mut self, item: &str) {
        self.count += 1;
        self.text += item;
    }

    pub fn of(pairs: &[Pair]) -> Self {
        let text = pairs.iter().map(|(variable, value)| format!("{variable} {value}\n")).collect();
        Self { count: pairs.len(), text }
    }

    /// Appends these items and `more` to `text`, as one list.
    pub fn write(&self, more: &Self, text: &mut String) {
        text.extend([&(self.count + more.count).to_string(), "\n", &self.text, &more.text]);
    }
}

#[derive(Default)]
pub struct Operator {
    pub name: String,
    pub prevail: Counted,
    pub effects: Counted,
    pub cost: u64,
    pub is_conditional: bool,
}

/// Writes what belongs to the template, or what one subproblem adds to it.
pub struct Writer<'a> {
    variables: &'a Variables,
    /// The number of the task's facts, and the variable of the first fact after those.
    generated: (usize, usize),
    pub declarations: Counted,
    pub layers: Vec<Option<usize>>,
    pub rules: Counted,
}

impl<'a> Writer<'a> {
    pub fn new(
        variables: &'a Variables,
        task: &GroundTask,
        first: usize,
        layers: Vec<Option<usize>>,
    ) -> Self {
        let (declarations, rules) = Default::default();
        Self { variables, generated: (task.facts.len(), first), declarations, layers, rules }
    }

    /// LAMA's landmarks read the predicate from each value's name.
    pub fn declare(&mut self, atoms: &[String], layer: Option<usize>) {
        let none = match atoms {
            [atom] => format!("NegatedAtom {atom}"),
            _ => "<none of those>".into(),
        };
        let values: String = atoms.iter().map(|atom| format!("Atom {atom}\n")).collect();
        self.declarations.push(&format!(
            "begin_variable\nvar{}\n{}\n{}\n{none}\n{values}end_variable\n",
            self.layers.len(),
            layer.map_or(-1, |layer| layer as i64),
            atoms.len() + 1,
        ));
        self.layers.push(layer);
    }

    /// The value that makes the literal true; for a negative one, "none of the facts".
    pub fn pair(&self, literal: Literal) -> Pair {
        let (fact, (facts, first)) = (literal.fact(), self.generated);
        let (variable, value) =
            self.variables.of(fact).unwrap_or_else(|| (first + (fact.index() - facts), 1));
        (variable, if literal.is_positive() { value } else { 0 })
    }

    /// `None` if the literals want two values of one variable.
    pub fn pairs(&self, literals: &[Literal]) -> Option<Vec<Pair>> {
        let mut pairs: Vec<_> = literals.iter().map(|&literal| self.pair(literal)).collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs.windows(2).all(|two| two[0].0 != two[1].0).then_some(pairs)
    }

    /// `None` if it can never be applied.
    pub fn operator(&self, action: &Addition, flattener: &mut Flattener<'_>) -> Option<Operator> {
        let needed = self.pairs(&flattener.conjunction(&action.precondition, 0))?;
        let (mut effects, mut prevail) = (Counted::default(), needed.clone());
        let mut is_conditional = false;
        for (condition, literal) in &action.effects {
            let Some(condition) = self.pairs(&flattener.conjunction(condition, 0)) else {
                continue;
            };
            let (variable, new) = self.pair(*literal);
            let old = needed.iter().find(|pair| pair.0 == variable).map(|pair| pair.1);
            if old != Some(new) {
                prevail.retain(|pair| pair.0 != variable);
                is_conditional |= !condition.is_empty();
                let tests: String =
                    condition.iter().map(|(v, value)| format!(" {v} {value}")).collect();
                let old = old.map_or(-1, |value| value as i64);
                effects.push(&format!("{}{tests} {variable} {old} {new}\n", condition.len()));
            }
        }
        Some(Operator {
            prevail: Counted::of(&prevail),
            effects,
            is_conditional,
            ..Operator::default()
        })
    }

    pub fn rule(&mut self, head: usize, body: &[Literal]) {
        let bodies = match *body {
            [denied] if !denied.is_positive() && self.variables.is_many_valued(denied.fact()) => {
                let (variable, value) = self.pair(!denied);
                let others = (0..=self.variables.facts[variable].len()).filter(|&v| v != value);
                others.map(|other| vec![(variable, other)]).collect()
            }
            _ => Vec::from_iter(self.pairs(body)),
        };
        // The search assumes that no rule needs its own head, and such a rule derives nothing.
        let bodies = bodies.iter().filter(|pairs| !pairs.contains(&(head, 1)));
        for Counted { count, text } in bodies.map(|pairs| Counted::of(pairs)) {
            self.rules.push(&format!("begin_rule\n{count}\n{text}{head} 0 1\nend_rule\n"));
        }
    }

    /// Declares derived facts, each in the lowest layer in which what it denies is settled.
    pub fn define(&mut self, definitions: &[Rules]) {
        for rules in definitions {
            let earliest = |&literal: &Literal| {
                Some(self.layers[self.pair(literal).0]? + usize::from(!literal.is_positive()))
            };
            let (layer, head) =
                (rules.iter().flatten().filter_map(earliest).max(), self.layers.len());
            self.declare(&[format!("condition{head}()")], layer.or(Some(0)));
            rules.iter().for_each(|body| self.rule(head, body));
        }
    }
}

//! What a state remembers for the past operators.

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::formulas::Formulas;
use super::obligation::Dnf;
use crate::automaton::alphabet::{Alphabet, Cases, TooLarge};
use crate::automaton::guard;
use crate::automaton::ltlf::{FormulaId, Ltlf};
use crate::base::deep;

/// It is empty before the first position. Both lists are in the order of their operators.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Memory {
    /// For the operators over known values: the earlier positions that speak for a strong operator,
    /// or against a weak one. A bounded operator counts the steps since each, youngest first.
    pub witnesses: Vec<(FormulaId, u32)>,
    /// For the operators over a future formula, whose value at the last position is not yet known:
    /// what that value depends on.
    pub residues: Vec<(FormulaId, Dnf)>,
}

impl Memory {
    pub fn ages(&self, operator: FormulaId) -> impl Iterator<Item = u32> + Clone {
        let first = self.witnesses.partition_point(|own| own.0 < operator);
        self.witnesses[first..].iter().take_while(move |own| own.0 == operator).map(|own| own.1)
    }

    /// The part that is kept for these operators, which are in order.
    pub fn only(&self, operators: &[FormulaId]) -> Self {
        let mut part = self.clone();
        part.witnesses.retain(|own| operators.binary_search(&own.0).is_ok());
        part.residues.retain(|own| operators.binary_search(&own.0).is_ok());
        part
    }

    pub fn residue(&self, operator: FormulaId) -> Option<&Dnf> {
        let at = self.residues.binary_search_by_key(&operator, |own| own.0).ok()?;
        Some(&self.residues[at].1)
    }
}

/// The formulas without a future operator. The memory and the letter settle each of them.
pub struct Recall<'a> {
    formulas: &'a Formulas,
    memory: &'a Memory,
    values: FxHashMap<FormulaId, Bdd>,
}

impl<'a> Recall<'a> {
    pub fn new(formulas: &'a Formulas, memory: &'a Memory) -> Self {
        Self { formulas, memory, values: FxHashMap::default() }
    }

    /// The letters under which `formula` holds now.
    pub fn truth(&mut self, formula: FormulaId, alphabet: &mut Alphabet) -> Result<Bdd, TooLarge> {
        if let Ltlf::State(expr) = &self.formulas[formula] {
            return alphabet.condition(expr);
        }
        if let Some(known) = self.values.get(&formula) {
            return Ok(known.clone());
        }
        let value = deep(|| self.evaluate(formula, alphabet))?;
        alphabet.charge(value.size())?;
        self.values.insert(formula, value.clone());
        Ok(value)
    }

    fn evaluate(&mut self, formula: FormulaId, alphabet: &mut Alphabet) -> Result<Bdd, TooLarge> {
        let (node, mut ages) = (&self.formulas[formula], self.memory.ages(formula));
        let (Ltlf::Until(window, [left, right]) | Ltlf::Release(window, [left, right])) = *node
        else {
            if node.tense().is_some() {
                return Ok(alphabet.constant(ages.next().is_some() != node.is_weak()));
            }
            let all = matches!(node, Ltlf::And(_));
            let join = if all { guard::and } else { guard::or };
            return node.operands().iter().try_fold(alphabet.constant(all), |value, &part| {
                Ok(join(&value, &self.truth(part, alphabet)?))
            });
        };
        let join = if node.is_weak() { guard::and } else { guard::or };
        let mut value = alphabet.constant(node.is_weak());
        if window.from == 0 {
            value = self.truth(right, alphabet)?;
        }
        if ages.any(|age| age + 1 >= window.from) {
            value = join(&value, &self.truth(left, alphabet)?);
        }
        Ok(value)
    }

    /// The ages of a past operator's witnesses after this position.
    pub fn witnesses(
        &mut self,
        operator: FormulaId,
        alphabet: &mut Alphabet,
    ) -> Result<Cases<Vec<u32>>, TooLarge> {
        let (node, memory) = (&self.formulas[operator], self.memory);
        let mut speaks = |formula, ages: Vec<u32>| {
            let value = self.truth(formula, alphabet)?;
            let (yes, no) = if node.is_weak() { (Vec::new(), ages) } else { (ages, Vec::new()) };
            Ok(guard::split(value, yes, no))
        };
        let (window, [left, right]) = match (node.bounds(), node.operands()) {
            (Some(window), &[left, right]) => (window, [left, right]),
            (_, &[body]) => return speaks(body, vec![0]),
            _ => return speaks(operator, vec![0]),
        };
        let older = memory.ages(operator).map(|age| age + 1).filter(|&age| age < window.to);
        let (new, kept) = (speaks(right, vec![0])?, speaks(left, older.collect())?);
        alphabet.cross(new.iter(), kept.iter(), |_, new, kept| {
            // Of the witnesses that are old enough, the youngest serves longest.
            let mut ages = [&new[..], kept].concat();
            ages.truncate(1 + ages.partition_point(|&age| age + 1 < window.from));
            Ok(ages)
        })
    }
}

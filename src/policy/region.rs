//! Sets of product states that agree with a witness on some facts, numbers and automata.

use std::rc::Rc;

use crate::automaton::{FactorId, PartialState, Product, StateId};
use crate::base::bits::{self, Word};
use crate::base::deep;
use crate::task::numeric::VariableId;
use crate::task::numeric::value::Value;
use crate::task::{Expr, FactId, GroundTask, Literal};

/// Regressing a set takes a condition for each state, so larger factors get single states.
const MAX_SET_STATES: usize = 1_024;
/// Each action that a dead end forbids keeps a list of the factor's states that it leaves out.
const MAX_EXCLUDED: usize = 64;

/// What becomes of a step that kills a factor.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Death {
    /// It misses the region, which is one of a policy.
    Misses,
    /// It is as good as the region, which is one of dead ends.
    Counts,
}

/// The states that a factor may be in. A set lets a node serve the states in which luck has
/// brought a conjunct further than planned.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Allowed {
    /// A bit for each state, of a factor that has few.
    Among(Rc<[Word]>),
    Only(StateId),
}

impl Allowed {
    /// The states that pass `test`, or `None` if the factor no longer matters. Of a large factor,
    /// just `current`.
    pub fn passing(
        product: &Product<'_>,
        factor: FactorId,
        current: StateId,
        death: Death,
        test: impl Fn(StateId) -> bool,
    ) -> Option<Self> {
        let Some(count) = Self::width(product, factor) else { return Some(Self::Only(current)) };
        let (mut set, mut passed) = ([0; MAX_SET_STATES / 64], 0);
        for state in StateId::all(count).filter(|&state| test(state)) {
            bits::set(&mut set, state.index());
            passed += 1;
        }
        let mut states = product.factors[factor].explicit().into_iter().flatten();
        let must_survive = death == Death::Misses && states.any(|own| own.alive != Expr::True);
        (must_survive || passed < count).then(|| Self::Among(set[..bits::words_for(count)].into()))
    }

    /// The number of a factor's states, if it has few.
    pub fn width(product: &Product<'_>, factor: FactorId) -> Option<usize> {
        product.factors[factor].explicit().map(<[_]>::len).filter(|&count| count <= MAX_SET_STATES)
    }

    pub fn contains(&self, state: StateId) -> bool {
        match self {
            Self::Among(set) => state.index() < 64 * set.len() && bits::get(set, state.index()),
            Self::Only(only) => *only == state,
        }
    }
}

#[derive(Clone)]
pub struct Region {
    /// A product state in the region.
    pub witness: Vec<Word>,
    /// The bits of the domain state on which all agree. A derived fact never comes without the
    /// facts and numbers that decide it.
    pub mask: Vec<Word>,
    /// In order.
    pub automata: Vec<(FactorId, Allowed)>,
}

impl Region {
    /// All states.
    pub fn around(task: &GroundTask, witness: Vec<Word>) -> Self {
        Self { witness, mask: vec![0; task.words()], automata: Vec::new() }
    }

    /// Just the witness.
    pub fn exactly(product: &Product<'_>, witness: Vec<Word>) -> Self {
        let mut region = Self::around(product.task, witness);
        let facts = &product.task.facts;
        (0..facts.len()).for_each(|fact| bits::set(&mut region.mask, fact));
        region.mask[product.task.fact_words()..].fill(Word::MAX);
        let only = |id| (id, Allowed::Only(product.factor_state(&region.witness, id)));
        region.automata = product.factor_ids().map(only).collect();
        region
    }

    #[inline]
    pub fn contains(&self, product: &Product<'_>, state: &[Word]) -> bool {
        let mut words = self.mask.iter().zip(&self.witness).zip(state);
        words.all(|((mask, own), other)| (own ^ other) & mask == 0)
            && self.automata.iter().all(|(id, set)| set.contains(product.factor_state(state, *id)))
    }

    pub fn fixes(&self, fact: FactId) -> bool {
        bits::get(&self.mask, fact.index())
    }

    pub fn fixes_variable(&self, task: &GroundTask, variable: VariableId) -> bool {
        self.mask[task.facts.numbers.words_of(variable).start] != 0
    }

    pub fn fix_variable(&mut self, task: &GroundTask, variable: VariableId) {
        self.mask[task.facts.numbers.words_of(variable)].fill(Word::MAX);
    }

    /// Whether the fixed facts alone give the condition this value.
    pub fn decides(&self, condition: &Expr, value: bool) -> bool {
        let mut parts = condition.operands().iter();
        let decided = |part: &Expr| deep(|| self.decides(part, value));
        match condition {
            Expr::Literal(own) => self.fixes(own.fact()) && own.holds(&self.witness) == value,
            _ if needs_all(condition, value) => parts.all(decided),
            _ => parts.any(decided),
        }
    }

    /// Keeps the states that `other`, which has the same witness, holds too. Returns whether any go.
    pub fn narrow(&mut self, other: &Self) -> bool {
        let mut changed = false;
        for (own, more) in self.mask.iter_mut().zip(&other.mask) {
            changed |= more & !*own != 0;
            *own |= more;
        }
        for (factor, allowed) in &other.automata {
            match self.automata.binary_search_by_key(factor, |own| own.0) {
                Ok(at) if self.automata[at].1 == *allowed => {}
                Ok(at) => {
                    let both = match (&self.automata[at].1, allowed) {
                        (Allowed::Among(own), Allowed::Among(more)) => {
                            Allowed::Among(own.iter().zip(&**more).map(|(a, b)| a & b).collect())
                        }
                        (only @ Allowed::Only(_), _) | (_, only) => only.clone(),
                    };
                    changed |= self.automata[at].1 != both;
                    self.automata[at].1 = both;
                }
                Err(at) => {
                    self.automata.insert(at, (*factor, allowed.clone()));
                    changed = true;
                }
            }
        }
        changed
    }

    /// The fixed facts that are not derived.
    pub fn literals<'r>(&'r self, task: &'r GroundTask) -> impl Iterator<Item = Literal> + 'r {
        let facts = bits::ones(&self.mask[..task.fact_words()]).map(FactId::new);
        facts
            .filter(|&fact| !task.facts.is_derived(fact))
            .map(|fact| Literal::new(fact, bits::get(&self.witness, fact.index())))
    }

    /// These states as the core takes them, or a part of them that has the witness.
    pub fn partial_state(&self, product: &Product<'_>) -> PartialState {
        let (task, numbers) = (product.task, &product.task.facts.numbers);
        let variables = VariableId::all(numbers.variable_count());
        let value = |variable| {
            let stored = numbers.registers(&self.witness).get(variable);
            (variable, stored.unwrap_or(Value::new_raw(0, 0)))
        };
        let mut states = PartialState {
            literals: self.literals(task).collect(),
            values: variables.filter(|&own| self.fixes_variable(task, own)).map(value).collect(),
            ..PartialState::default()
        };
        for (id, allowed) in &self.automata {
            let all = StateId::all(product.factors[*id].state_count());
            let others = all.filter(|&own| !allowed.contains(own)).map(|own| (*id, own));
            match allowed {
                Allowed::Among(_) if others.clone().count() <= MAX_EXCLUDED => {
                    states.excluded.extend(others);
                }
                _ => states.automata.push((*id, product.factor_state(&self.witness, *id))),
            }
        }
        states
    }
}

/// Whether all operands must have `value` for the junction or constant to have it.
pub fn needs_all(junction: &Expr, value: bool) -> bool {
    matches!(junction, Expr::True | Expr::And(_)) == value
}

//! Where an abstract plan fails in the product, which tells what its pattern lacks.
//!
//! The plan is carried out to its end as if every precondition held, so that the flaws can be
//! compared. Nothing rests on this but the choice of the next pattern.

use rustc_hash::FxHashSet;

use super::pattern::Pattern;
use super::projection::OperatorId;
use super::subject::Subject;
use super::table::Table;
use crate::automaton::{FactorId, StateId};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::task::{ActionId, Expr, FactId, Literal};

/// A factor that reads at most this many facts joins a pattern with all of them, and a guard that
/// lacks at most this many is narrow.
pub const FEW_FACTS: usize = 4;
/// The work of testing an action, and of moving a factor.
const TEST_WORK: usize = 8;

/// The kinds of flaw, those most likely to lead to a conflict first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A factor that speaks of visible facts dies or does not accept.
    Conflict,
    /// A factor took an edge for which a few hidden facts are missing.
    NarrowGuard,
    Precondition,
    /// Any other factor dies.
    Casualty,
    WideGuard,
    /// Any other factor does not accept.
    Remainder,
}

pub struct Flaw {
    pub kind: Kind,
    pub factor: Option<FactorId>,
    pub facts: Vec<FactId>,
}

/// The flaws of the table's shortest plan, the most telling first.
pub fn find(
    subject: Subject<'_>,
    table: &Table,
    start: &[Word],
    control: &Control,
) -> Result<Vec<Flaw>> {
    let (product, pattern) = (subject.product, &table.projection.pattern);
    let explicit = |id: FactorId| product.factors[id].explicit().is_some();
    let others = product.factor_ids().filter(|&id| explicit(id) && !pattern.has_factor(id));
    let mut others: Vec<_> = others.map(|id| (id, product.factor_state(start, id))).collect();
    let groups =
        pattern.facts.iter().flat_map(|&fact| subject.groups_of(fact)).map(|own| own.0).collect();
    let mut trial =
        Trial { subject, table, pattern, groups, state: start.to_vec(), flaws: Vec::new() };
    let mut before = table.states.get(0);
    for (operator, after) in table.plan().unwrap_or_default() {
        let tests = table.projection.actions.get(operator.index()).len() + product.factors.len();
        control.charge(product.step_work() + TEST_WORK * tests)?;
        trial.act(operator, after);
        for field in &table.projection.layout.fields {
            trial.follow(field.factor, field.get(before), field.get(after));
        }
        others.retain_mut(|(id, at)| {
            let next = product.factors[*id].step(*at, &trial.state);
            next.map(|next| *at = next).ok_or_else(|| trial.blame(*id, Kind::Casualty)).is_ok()
        });
        before = after;
    }
    others.retain(|&(id, at)| !product.factors[id].is_accepting(at));
    control.charge(TEST_WORK * product.factors.len())?;
    others.into_iter().for_each(|(id, _)| trial.blame(id, Kind::Remainder));
    trial.flaws.sort_by_key(|flaw| flaw.kind);
    Ok(trial.flaws)
}

struct Trial<'a> {
    subject: Subject<'a>,
    table: &'a Table,
    pattern: &'a Pattern,
    /// The mutex groups that have a visible fact.
    groups: FxHashSet<u32>,
    /// Its factors' states are not kept up.
    state: Vec<Word>,
    flaws: Vec<Flaw>,
}

impl Trial<'_> {
    fn note(&mut self, kind: Kind, fact: FactId) {
        self.flaws.push(Flaw { kind, factor: None, facts: vec![fact] });
    }

    /// Takes the operator's action that lacks the least.
    fn act(&mut self, operator: OperatorId, expected: &[Word]) {
        let task = self.subject.product.task;
        let lacking = |&id: &ActionId| {
            let (action, mut missing) = (&task.actions[id], Vec::new());
            for &literal in &action.required {
                self.missing(&literal.into(), true, &mut missing);
            }
            self.missing(&action.rest, true, &mut missing);
            (missing, id)
        };
        let actions = self.table.projection.actions.get(operator.index()).iter();
        let Some((missing, id)) = actions.map(lacking).min_by_key(|own| own.0.len()) else {
            return;
        };
        missing.into_iter().for_each(|fact| self.note(Kind::Precondition, fact));
        let mut next = self.state.clone();
        // Numbers are never visible, so an overflow does no harm.
        _ = task.apply(id, &self.state, &mut next);
        let is_astray = |effect: &Literal| {
            self.pattern.position(effect.fact()).is_some_and(|position| {
                Literal::new(FactId::new(position), effect.is_positive()).holds(expected)
                    != effect.holds(&next)
            })
        };
        let mut missing = Vec::new();
        for own in &task.actions[id].conditional {
            if own.effects.iter().any(is_astray) {
                self.missing(&own.condition, true, &mut missing);
                self.missing(&own.condition.negated(), true, &mut missing);
            }
        }
        missing.into_iter().for_each(|fact| self.note(Kind::Precondition, fact));
        self.state = next;
    }

    /// Checks the guard of an edge that a visible factor took.
    fn follow(&mut self, factor: FactorId, from: StateId, to: StateId) {
        let source = self.subject.product.factors[factor].state(from);
        let edge = source.edges.iter().find(|edge| edge.target == to);
        let mut missing = Vec::new();
        self.missing(edge.map_or(&source.stay, |edge| &edge.guard), true, &mut missing);
        let is_narrow = missing.len() <= FEW_FACTS;
        for fact in missing {
            let is_telling = is_narrow || self.is_near(fact);
            self.note(if is_telling { Kind::NarrowGuard } else { Kind::WideGuard }, fact);
        }
    }

    /// Notes that a hidden factor has failed.
    fn blame(&mut self, factor: FactorId, otherwise: Kind) {
        let reads = self.subject.catalogue.reads(factor);
        let near: Vec<_> = reads.iter().copied().filter(|&fact| self.is_near(fact)).collect();
        let kind = if near.is_empty() { otherwise } else { Kind::Conflict };
        let facts = if reads.len() <= FEW_FACTS { reads.to_vec() } else { near };
        self.flaws.push(Flaw { kind, factor: Some(factor), facts });
    }

    /// Whether a fact is visible, or in a mutex group with one that is.
    fn is_near(&self, fact: FactId) -> bool {
        self.pattern.position(fact).is_some()
            || self.subject.groups_of(fact).any(|(id, _)| self.groups.contains(&id))
    }

    /// Adds the hidden facts that keep `condition` from holding. False if others do too.
    fn missing(&self, condition: &Expr, unfolds: bool, found: &mut Vec<FactId>) -> bool {
        let Subject { product, catalogue, .. } = self.subject;
        match condition {
            _ if condition.holds(&self.state) => true,
            Expr::Literal(literal) if product.task.facts.is_derived(literal.fact()) => {
                let definition = catalogue.definition(*literal).filter(|_| unfolds);
                definition.is_none_or(|definition| self.missing(&definition, false, found))
            }
            Expr::Literal(literal) => {
                let is_hidden = self.pattern.position(literal.fact()).is_none();
                found.extend(is_hidden.then_some(literal.fact()));
                is_hidden
            }
            Expr::And(parts) => {
                let is_stuck = |part: &&Expr| !deep(|| self.missing(part, unfolds, found));
                parts.iter().filter(is_stuck).count() == 0
            }
            _ => {
                let options = condition.operands().iter().filter_map(|option| {
                    let mut own = Vec::new();
                    deep(|| self.missing(option, unfolds, &mut own)).then_some(own)
                });
                options.min_by_key(Vec::len).map(|least| found.extend(least)).is_some()
            }
        }
    }
}

//! Pulling conjunctions to the top of a formula, so that each automaton stays small.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::{Lowered, Part};
use super::ltlf::{Arena, FALSE, FormulaId, Ltlf, TRUE, Tense, Window};
use crate::base::deep;
use crate::task::Expr;

/// A disjunction over fewer conjuncts than this guides the search better as one automaton.
const MIN_DISTRIBUTED: usize = 4;
/// Splitting copies the formula around each conjunct; it stops after this many copies.
const MAX_COPIES: usize = 2_000_000;

impl Lowered {
    /// Splits every part as far as it goes, but joins the conditions on the last state, or on all
    /// states from some time on: they have to be achieved together.
    pub fn split(&mut self) {
        let mut splitter =
            Splitter { arena: &mut self.arena, done: FxHashMap::default(), copies: 0 };
        let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut at_end, mut origins) = (Vec::new(), Vec::new());
        for part in &self.parts {
            for formula in splitter.split(part.formula) {
                if let Some(last) = splitter.arena.closing_condition(formula) {
                    at_end.push(last);
                    origins.extend(&part.origins);
                } else if formula != TRUE && seen.insert(formula) {
                    parts.push(Part { formula, ..part.clone() });
                }
            }
        }
        if !at_end.is_empty() {
            let condition = self.arena.junction(true, at_end);
            origins.dedup();
            parts.push(Part { formula: self.arena.at_end(condition), origins });
        }
        self.parts = parts;
    }
}

struct Splitter<'a> {
    arena: &'a mut Arena,
    done: FxHashMap<FormulaId, Vec<FormulaId>>,
    copies: usize,
}

impl Splitter<'_> {
    /// Formulas whose conjunction is equivalent to `formula`.
    fn split(&mut self, formula: FormulaId) -> Vec<FormulaId> {
        if let Some(parts) = self.done.get(&formula) {
            return parts.clone();
        }
        let parts = deep(|| self.rewrite(formula));
        self.copies += parts.len();
        let parts = parts.into_iter().filter(|&part| part != TRUE).collect::<Vec<_>>();
        self.done.insert(formula, parts.clone());
        parts
    }

    fn rewrite(&mut self, formula: FormulaId) -> Vec<FormulaId> {
        match self.arena.nodes[formula].clone() {
            Ltlf::And(parts) => parts.iter().flat_map(|&part| self.split(part)).collect(),
            Ltlf::State(_) => vec![formula],
            Ltlf::Final(body) => self.around(formula, body, Arena::at_end),
            Ltlf::Next(tense, body) => {
                self.around(formula, body, |arena, part| arena.next(tense, true, part))
            }
            Ltlf::WeakNext(tense, body) => {
                self.around(formula, body, |arena, part| arena.next(tense, false, part))
            }
            Ltlf::Release(window, [left, right]) => match (left, self.arena.nodes[right].clone()) {
                (FALSE, Ltlf::State(invariant)) if !window.is_bounded() => {
                    self.clauses(window, &invariant)
                }
                _ => self.around(formula, right, |arena, part| arena.release(window, left, part)),
            },
            Ltlf::Until(window, [TRUE, right]) if window.from == window.to => {
                self.around(formula, right, |arena, part| arena.until(window, TRUE, part))
            }
            Ltlf::Until(window, [left, right]) => {
                // The first position at which the rest holds serves every eventuality of this
                // tense, and the last position every one of the other.
                let parts = self.split(right);
                let apart = |tense| -> (Vec<_>, Vec<_>) {
                    parts.iter().partition(|&&own| self.arena.traits[own].is_eventuality(tense))
                };
                let [future, past] = [Tense::Future, Tense::Past].map(apart);
                let (events, rest) = if future.0.len() >= past.0.len() { future } else { past };
                if events.len() < 2 || self.copies > MAX_COPIES {
                    return self
                        .around(formula, left, |arena, part| arena.until(window, part, right));
                }
                let rest = self.arena.junction(true, rest);
                let reach = |&event: &FormulaId| {
                    let both = self.arena.junction(true, [rest, event]);
                    self.arena.until(window, left, both)
                };
                events.iter().map(reach).collect()
            }
            Ltlf::Or(options) => {
                let is_condition =
                    |id: &&FormulaId| matches!(self.arena.nodes[**id], Ltlf::State(_));
                let is_implication =
                    options.len() - options.iter().filter(is_condition).count() == 1;
                let least = if is_implication { 2 } else { MIN_DISTRIBUTED };
                let wide: Vec<_> =
                    options.iter().copied().filter(|&id| self.split(id).len() >= least).collect();
                let [wide] = wide[..] else { return vec![formula] };
                self.around(formula, wide, |arena, part| {
                    arena.junction(
                        false,
                        options.iter().map(|&id| if id == wide { part } else { id }),
                    )
                })
            }
        }
    }

    /// Distributes `whole`, which `wrap` makes from `inner`, over the conjuncts of `inner`.
    fn around(
        &mut self,
        whole: FormulaId,
        inner: FormulaId,
        wrap: impl Fn(&mut Arena, FormulaId) -> FormulaId,
    ) -> Vec<FormulaId> {
        let parts = self.split(inner);
        if parts.len() < 2 || self.copies > MAX_COPIES {
            return vec![whole];
        }
        parts.into_iter().map(|part| wrap(self.arena, part)).collect()
    }

    /// One invariant for each clause, so that an action is checked only against those it touches.
    fn clauses(&mut self, window: Window, invariant: &Expr) -> Vec<FormulaId> {
        let always = |clause: &Expr| {
            let clause = self.arena.state(clause.clone());
            self.arena.release(window, FALSE, clause)
        };
        invariant.conjuncts().iter().map(always).collect()
    }
}

//! Lifted goals to ground LTLf.

use super::ltlf::{Arena, FALSE, FormulaId, Ltlf, TRUE, Tense};
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::{ErrorKind, Result};
use crate::logic::{Goal, Reading};
use crate::pddl::{Binding, Formula, Leaf, Node, Operator, each_binding};
use crate::task::{Expr, Instantiator, Lookup};

/// A ground conjunct.
#[derive(Clone)]
pub struct Part {
    pub formula: FormulaId,
    pub tense: Tense,
    /// The conjuncts of the goal that it comes from.
    pub origins: Vec<usize>,
}

pub struct Lowered {
    pub arena: Arena,
    pub parts: Vec<Part>,
}

/// One part for each conjunct of the goal.
pub fn lower(
    goal: &Goal,
    lookup: impl FnMut(Leaf<'_>) -> Result<Expr>,
    control: &Control,
) -> Result<Lowered> {
    let mut lowering =
        Lowering { arena: Arena::default(), instantiator: Instantiator::for_goal(lookup, control) };
    let mut parts = Vec::new();
    for (origin, conjunct) in goal.conjuncts.iter().enumerate() {
        let lowered = lowering.formula(&conjunct.formula, true, &mut Binding::new());
        let mut formula = lowered.map_err(|error| match error.kind() {
            ErrorKind::Unsupported => error.at(&conjunct.source, conjunct.formula.span),
            _ => error,
        })?;
        let mut tense = Tense::Future;
        match (conjunct.reading, &lowering.arena.nodes[formula]) {
            (Reading::First, _) => {}
            (Reading::Last, Ltlf::State(_)) => formula = lowering.arena.at_end(formula),
            (Reading::Last, _) => tense = Tense::Past,
        }
        parts.push(Part { formula, tense, origins: vec![origin] });
    }
    Ok(Lowered { arena: lowering.arena, parts })
}

struct Lowering<'a, L> {
    arena: Arena,
    instantiator: Instantiator<'a, L>,
}

impl<L: Lookup> Lowering<'_, L> {
    fn formula(
        &mut self,
        formula: &Formula,
        positive: bool,
        binding: &mut Binding,
    ) -> Result<FormulaId> {
        if !formula.is_temporal() {
            let expr = self.instantiator.expr(formula, positive, binding)?;
            return Ok(self.arena.state(expr));
        }
        self.instantiator.grow(1)?;
        let all = matches!(formula.node(), Node::And(_) | Node::Forall(..)) == positive;
        let mut parts = Vec::new();
        let mut add = |this: &mut Self, part: &Formula, binding: &mut Binding| {
            deep(|| this.formula(part, positive, binding)).map(|part| parts.push(part))
        };
        match formula.node() {
            Node::Not(body) => return deep(|| self.formula(body, !positive, binding)),
            Node::Temporal(operator, operands) => {
                return deep(|| self.temporal(*operator, operands, positive, binding));
            }
            Node::Forall(variables, body) | Node::Exists(variables, body) => {
                each_binding(variables, binding, &mut |binding| {
                    add(self, body, binding).map(|()| true)
                })?;
            }
            _ => formula.flattened().iter().try_for_each(|part| add(self, part, binding))?,
        }
        Ok(self.arena.junction(all, parts))
    }

    fn temporal(
        &mut self,
        operator: Operator,
        operands: &[Formula],
        positive: bool,
        binding: &mut Binding,
    ) -> Result<FormulaId> {
        use Operator::*;
        // These operators are defined by the negation of their first operand.
        let flips =
            matches!(operator, SometimeBefore | SometimeAfter | AlwaysWithin(_) | AtMostOnce);
        let first = self.formula(&operands[0], positive != flips, binding)?;
        let second = match (operands.get(1), operator) {
            (Some(operand), _) => self.formula(operand, positive, binding)?,
            (None, AtMostOnce) => self.formula(&operands[0], positive, binding)?,
            (None, _) => first,
        };
        if let Within(steps) | AlwaysWithin(steps) | HoldAfter(steps) | HoldDuring(steps, _) =
            operator
        {
            let window = if let HoldDuring(_, to) = operator { to } else { 0 };
            self.instantiator.grow(steps.max(window) as usize)?;
        }
        let mut make = Dual { arena: &mut self.arena, positive };
        Ok(match operator {
            Next | Yesterday => make.next(true, first),
            WeakNext | WeakYesterday => make.next(false, first),
            Eventually | Once => make.eventually(first),
            Always | Historically => make.always(first),
            Until | Since => make.until(first, second),
            WeakUntil => make.weak_until(first, second),
            Release => make.release(first, second),
            Final => make.arena.at_end(first),
            SometimeBefore => make.release(second, first),
            SometimeAfter | AlwaysWithin(_) => {
                let answer = if let AlwaysWithin(steps) = operator {
                    make.within(steps, second)
                } else {
                    make.eventually(second)
                };
                let answered = make.or(first, answer);
                make.always(answered)
            }
            AtMostOnce => {
                let never_again = make.always(first);
                let during = make.weak_until(second, never_again);
                make.weak_until(first, during)
            }
            Within(steps) => make.within(steps, first),
            HoldDuring(from, to) => {
                let window = make.throughout(to.saturating_sub(from), first);
                make.delayed(from, window, first)
            }
            HoldAfter(step) => {
                let window = make.always(first);
                make.delayed(step + 1, window, first)
            }
        })
    }
}

/// Builds a formula or, from negated operands, its negation.
struct Dual<'a> {
    arena: &'a mut Arena,
    positive: bool,
}

impl Dual<'_> {
    fn constant(&self, value: bool) -> FormulaId {
        if value == self.positive { TRUE } else { FALSE }
    }

    fn and(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        self.arena.junction(self.positive, [left, right])
    }

    fn or(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        self.arena.junction(!self.positive, [left, right])
    }

    fn next(&mut self, strong: bool, body: FormulaId) -> FormulaId {
        self.arena.next(strong == self.positive, body)
    }

    fn until(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        if self.positive { self.arena.until(left, right) } else { self.arena.release(left, right) }
    }

    fn release(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        if self.positive { self.arena.release(left, right) } else { self.arena.until(left, right) }
    }

    fn eventually(&mut self, body: FormulaId) -> FormulaId {
        self.until(self.constant(true), body)
    }

    fn always(&mut self, body: FormulaId) -> FormulaId {
        self.release(self.constant(false), body)
    }

    fn weak_until(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        let (until, always) = (self.until(left, right), self.always(left));
        self.or(until, always)
    }

    fn within(&mut self, steps: u32, body: FormulaId) -> FormulaId {
        (0..steps).fold(body, |rest, _| {
            let later = self.next(true, rest);
            self.or(body, later)
        })
    }

    /// `body` holds in the first `states` states. With none, the trace just has to go on.
    fn throughout(&mut self, states: u32, body: FormulaId) -> FormulaId {
        if states == 0 {
            return self.delayed(1, self.constant(true), body);
        }
        (1..states).fold(body, |rest, _| {
            let later = self.next(false, rest);
            self.and(body, later)
        })
    }

    /// `window` holds after `steps` steps, or the trace ends sooner, in a state with `body`.
    fn delayed(&mut self, steps: u32, window: FormulaId, body: FormulaId) -> FormulaId {
        let last = self.next(false, self.constant(false));
        let ends_well = self.and(last, body);
        (0..steps).fold(window, |rest, _| {
            let later = self.next(true, rest);
            self.or(ends_well, later)
        })
    }
}

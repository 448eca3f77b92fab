//! Lifted goals to ground formulas, each of which is read at the first state.

use super::ltlf::{Arena, FALSE, FormulaId, Horizon, TRUE, Tense, Window};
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
    lower_for(Horizon::Finite, goal, lookup, control)
}

pub fn lower_for(
    horizon: Horizon,
    goal: &Goal,
    lookup: impl FnMut(Leaf<'_>) -> Result<Expr>,
    control: &Control,
) -> Result<Lowered> {
    let mut lowering = Lowering {
        arena: Arena::new(horizon),
        instantiator: Instantiator::for_goal(lookup, control),
    };
    let mut parts = Vec::new();
    for (origin, conjunct) in goal.conjuncts.iter().enumerate() {
        let lowered = lowering.formula(&conjunct.formula, true, &mut Binding::new());
        let mut formula = lowered.map_err(|error| match error.kind() {
            ErrorKind::Unsupported => error.at(&conjunct.source, conjunct.formula.span),
            _ => error,
        })?;
        if conjunct.reading == Reading::Last {
            formula = lowering.arena.at_end(formula);
        }
        parts.push(Part { formula, origins: vec![origin] });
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
        let tense = if operator.is_past() { Tense::Past } else { Tense::Future };
        let window = match operator.window() {
            Some((from, to)) => Window { tense, from, to },
            None => Window::whole(tense),
        };
        let is_unrolled = is_unrolled(&self.arena, window, [first, second]);
        self.instantiator.grow(if is_unrolled { window.to as usize } else { 0 })?;
        let mut make = Dual { arena: &mut self.arena, positive, tense };
        Ok(match operator {
            Next | Yesterday => make.next(true, first),
            WeakNext | WeakYesterday => make.next(false, first),
            Eventually | Once => make.eventually(first),
            Always | Historically => make.always(first),
            Until | Since | UntilIn(..) | SinceIn(..) => make.until(window, first, second),
            EventuallyIn(..) | OnceIn(..) => make.until(window, make.constant(true), first),
            AlwaysIn(..) | HistoricallyIn(..) => make.release(window, make.constant(false), first),
            WeakUntil => make.weak_until(first, second),
            Release | ReleaseIn(..) => make.release(window, first, second),
            Final => make.arena.at_end(first),
            SometimeBefore => make.release(window, second, first),
            SometimeAfter | AlwaysWithin(_) => {
                let answer = if let AlwaysWithin(steps) = operator {
                    make.within(0, steps, second)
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
            Within(steps) => make.within(0, steps, first),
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

/// A counter of the past records known values, and that of a future formula is not known in time.
fn is_unrolled(arena: &Arena, window: Window, operands: [FormulaId; 2]) -> bool {
    let is_open = operands.iter().any(|&own| arena.traits[own].has_future);
    window.tense == Tense::Past && window.is_bounded() && is_open
}

/// Builds a formula or, from negated operands, its negation.
struct Dual<'a> {
    arena: &'a mut Arena,
    positive: bool,
    tense: Tense,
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
        self.arena.next(self.tense, strong == self.positive, body)
    }

    fn until(&mut self, window: Window, left: FormulaId, right: FormulaId) -> FormulaId {
        self.binary(self.positive, window, [left, right])
    }

    fn release(&mut self, window: Window, left: FormulaId, right: FormulaId) -> FormulaId {
        self.binary(!self.positive, window, [left, right])
    }

    fn binary(&mut self, is_until: bool, window: Window, operands: [FormulaId; 2]) -> FormulaId {
        let (arena, [left, right]) = (&mut *self.arena, operands);
        if is_unrolled(arena, window, operands) {
            return (0..window.to).rev().fold(right, |rest, distance| {
                let earlier = arena.next(Tense::Past, is_until, rest);
                let again = arena.junction(is_until, [left, earlier]);
                if distance < window.from {
                    again
                } else {
                    arena.junction(!is_until, [right, again])
                }
            });
        }
        if is_until { arena.until(window, left, right) } else { arena.release(window, left, right) }
    }

    fn eventually(&mut self, body: FormulaId) -> FormulaId {
        self.until(Window::whole(self.tense), self.constant(true), body)
    }

    fn always(&mut self, body: FormulaId) -> FormulaId {
        self.release(Window::whole(self.tense), self.constant(false), body)
    }

    fn weak_until(&mut self, left: FormulaId, right: FormulaId) -> FormulaId {
        let until = self.until(Window::whole(self.tense), left, right);
        let always = self.always(left);
        self.or(until, always)
    }

    fn within(&mut self, from: u32, to: u32, body: FormulaId) -> FormulaId {
        self.until(Window { tense: self.tense, from, to }, self.constant(true), body)
    }

    /// `body` holds in the first `states` states. With none, the trace just has to go on.
    fn throughout(&mut self, states: u32, body: FormulaId) -> FormulaId {
        if states == 0 {
            return self.delayed(1, self.constant(true), body);
        }
        let window = Window { tense: self.tense, from: 0, to: states - 1 };
        self.release(window, self.constant(false), body)
    }

    /// `window` holds after `steps` steps, or the trace ends sooner, in a state with `body`.
    fn delayed(&mut self, steps: u32, window: FormulaId, body: FormulaId) -> FormulaId {
        if steps == 0 {
            return window;
        }
        let last = self.next(false, self.constant(false));
        let ends_well = self.and(last, body);
        let ends_sooner = self.within(0, steps - 1, ends_well);
        let goes_on = self.within(steps, steps, window);
        self.or(ends_sooner, goes_on)
    }
}

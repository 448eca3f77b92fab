//! The meaning of formulas, applied directly to a trace. This shares nothing with the automata,
//! so it can check them.

use super::goal::{Conjunct, Reading};
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::work;
use crate::pddl::{Binding, Formula, Leaf, Node, Operator, each_binding};

/// A truth value for each state of a trace.
pub type Timeline = Vec<bool>;

/// A sequence of at least one state.
pub trait Trace {
    fn states(&self) -> usize;
    fn timeline(&self, leaf: Leaf<'_>) -> Timeline;

    /// If the trace never ends, how many of its last states repeat. The same number of values then
    /// repeat at the end of every timeline, which may be longer than the trace.
    fn period(&self) -> Option<usize> {
        None
    }
}

pub fn satisfies(trace: &impl Trace, conjunct: &Conjunct, control: &Control) -> Result<bool> {
    let values = truth(trace, &conjunct.formula, &mut Binding::new(), control)?;
    Ok(match conjunct.reading {
        Reading::First => values[0],
        Reading::Last => values[values.len() - 1],
    })
}

/// The formula's value at each state.
pub fn truth(
    trace: &impl Trace,
    formula: &Formula,
    binding: &mut Binding,
    control: &Control,
) -> Result<Timeline> {
    control.charge(work::ALLOCATION + trace.states() / 16)?;
    let of = |part: &Formula, binding: &mut Binding| deep(|| truth(trace, part, binding, control));
    let all = matches!(formula.node(), Node::And(_) | Node::Forall(..));
    let mut values = vec![all; trace.states()];
    let mut join = |mut part: Timeline| {
        if let Some(period) = trace.period() {
            let length = part.len().max(values.len());
            [&mut part, &mut values].into_iter().for_each(|own| unroll(own, period, length));
        }
        values.iter_mut().zip(part).for_each(|(v, p)| *v = if all { *v & p } else { *v | p });
    };
    match formula.node() {
        node @ (Node::Atom(_) | Node::Compare(_) | Node::Did(_)) => {
            Leaf::of(node, binding, &mut Vec::new())
                .into_iter()
                .for_each(|leaf| join(trace.timeline(leaf)))
        }
        Node::Equal(left, right) => values.fill(left.value(binding) == right.value(binding)),
        Node::Not(body) => join(not(&of(body, binding)?)),
        Node::And(parts) | Node::Or(parts) => {
            for part in parts {
                join(of(part, binding)?);
            }
        }
        Node::Forall(variables, body) | Node::Exists(variables, body) => {
            each_binding(variables, binding, &mut |binding| {
                of(body, binding).map(&mut join).map(|()| true)
            })?;
        }
        Node::Temporal(operator, operands) => {
            let rows = operands.iter().map(|part| of(part, binding)).collect::<Result<Vec<_>>>()?;
            let (p, q) = (&rows[0], &rows[rows.len() - 1]);
            join(match trace.period() {
                Some(period) => periodic(*operator, p, q, period),
                None => temporal(*operator, p, q),
            });
        }
    }
    Ok(values)
}

fn unroll(row: &mut Timeline, period: usize, length: usize) {
    (row.len()..length).for_each(|at| row.push(row[at - period]));
}

/// An operator on timelines that never end: it is applied to enough laps that the end cannot matter.
fn periodic(operator: Operator, p: &[bool], q: &[bool], period: usize) -> Timeline {
    let bound = match operator {
        Operator::SometimeAfter | Operator::AlwaysWithin(_) => {
            let wait = match operator {
                Operator::AlwaysWithin(steps) => Operator::Within(steps),
                _ => Operator::Eventually,
            };
            let (mut asked, mut answered) = (p.to_vec(), periodic(wait, q, q, period));
            let length = asked.len().max(answered.len());
            [&mut asked, &mut answered].into_iter().for_each(|own| unroll(own, period, length));
            let served = Timeline::from_iter(asked.iter().zip(answered).map(|(p, q)| !p || q));
            return periodic(Operator::Always, &served, &served, period);
        }
        Operator::Within(steps) | Operator::HoldAfter(steps) => steps,
        Operator::HoldDuring(from, to) => from.max(to),
        _ => operator.window().map_or(0, |(_, to)| to),
    };
    let (length, margin) = (p.len().max(q.len()), bound as usize + 2 * period + 2);
    let [p, q] = [p, q].map(|own| {
        let mut row = own.to_vec();
        unroll(&mut row, period, length + margin);
        row
    });
    let mut values = temporal(operator, &p, &q);
    // A past operator repeats once it has looked back on a whole lap, and on its bound.
    if !operator.is_past() {
        values.truncate(length);
    }
    while values.len() > length && values.last() == values.get(values.len() - 1 - period) {
        values.pop();
    }
    values
}

fn not(row: &[bool]) -> Timeline {
    row.iter().map(|value| !value).collect()
}

fn temporal(operator: Operator, p: &[bool], q: &[bool]) -> Timeline {
    let (states, last) = (p.len(), p.len() - 1);
    let each = |value: &dyn Fn(usize) -> bool| (0..states).map(value).collect::<Timeline>();
    // Each state's value from that of its neighbour towards the end (or, in the past, the start).
    let scan = |beyond: bool, value: &dyn Fn(usize, bool) -> bool| {
        let (mut values, mut neighbour) = (vec![false; states], beyond);
        for step in 0..states {
            let at = if operator.is_past() { step } else { last - step };
            neighbour = value(at, neighbour);
            values[at] = neighbour;
        }
        values
    };
    // The number of states before each position in which a row holds.
    let counts = |row: &[bool]| {
        let sums = row.iter().scan(0, |sum, &value| {
            *sum += usize::from(value);
            Some(*sum)
        });
        std::iter::once(0).chain(sums).collect::<Vec<_>>()
    };
    let soon = |row: &[bool], bound: u32| {
        let before = counts(row);
        each(&|at| before[(at + bound as usize + 1).min(states)] > before[at])
    };
    // A plan that ends before the window opens is judged by its last state.
    let window = |from: usize, to: usize| {
        let before = counts(p);
        each(&|at| {
            let (start, end) = (at + from, at.saturating_add(to).min(states));
            if start >= last {
                p[last]
            } else {
                end <= start || before[end] - before[start] == end - start
            }
        })
    };
    // Where the window has `q`, and `p` holds all the way there. The past is the future, reversed.
    let reaches = |p: &[bool], q: &[bool]| {
        let (from, to) = operator.window().unwrap_or_default();
        let ordered =
            |row: &[bool]| each(&|at| row[if operator.is_past() { last - at } else { at }]);
        let (p, before, mut values) = (ordered(p), counts(&ordered(q)), vec![false; states]);
        let mut barrier = last;
        for at in (0..states).rev() {
            barrier = if p[at] { barrier } else { at };
            let (start, end) = (at + from as usize, barrier.min(at + to as usize));
            values[at] = start <= end && before[end + 1] > before[start];
        }
        ordered(&values)
    };
    match operator {
        Operator::EventuallyIn(..) | Operator::OnceIn(..) => reaches(&vec![true; states], p),
        Operator::AlwaysIn(..) | Operator::HistoricallyIn(..) => {
            not(&reaches(&vec![true; states], &not(p)))
        }
        Operator::UntilIn(..) | Operator::SinceIn(..) => reaches(p, q),
        Operator::ReleaseIn(..) => not(&reaches(&not(p), &not(q))),
        Operator::Next => each(&|at| at < last && p[at + 1]),
        Operator::WeakNext => each(&|at| at == last || p[at + 1]),
        Operator::Yesterday => each(&|at| at > 0 && p[at - 1]),
        Operator::WeakYesterday => each(&|at| at == 0 || p[at - 1]),
        Operator::Final => vec![p[last]; states],
        Operator::Eventually | Operator::Once => scan(false, &|at, rest| p[at] || rest),
        Operator::Always | Operator::Historically => scan(true, &|at, rest| p[at] && rest),
        Operator::Until | Operator::Since => scan(false, &|at, rest| q[at] || (p[at] && rest)),
        Operator::WeakUntil => scan(true, &|at, rest| q[at] || (p[at] && rest)),
        Operator::Release => scan(true, &|at, rest| q[at] && (p[at] || rest)),
        Operator::SometimeBefore => scan(true, &|at, rest| !p[at] && (q[at] || rest)),
        Operator::SometimeAfter => {
            let answered = scan(false, &|at, rest| q[at] || rest);
            scan(true, &|at, rest| (!p[at] || answered[at]) && rest)
        }
        Operator::AtMostOnce => {
            let falls = counts(&each(&|at| p[at] && (at == last || !p[at + 1])));
            each(&|at| falls[states] - falls[at] <= 1)
        }
        Operator::Within(bound) => soon(p, bound),
        Operator::AlwaysWithin(bound) => {
            let answered = soon(q, bound);
            scan(true, &|at, rest| (!p[at] || answered[at]) && rest)
        }
        Operator::HoldDuring(from, to) => window(from as usize, to as usize),
        Operator::HoldAfter(step) => window(step as usize + 1, usize::MAX),
    }
}

//! The temporal operators and their names.

use crate::base::error::{Error, Result};
use crate::base::limits::STEP_BOUND;

const BOUNDS: &str = "F G U R O H S take two bounds, as in `F[0,3] p` or `(eventually 0 3 p)`; \
                      X WX Y WY take one, as in `X[3] p` or `(next 3 p)`";

/// The temporal operators. Numbers count steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Next,
    WeakNext,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,
    Final,
    Yesterday,
    WeakYesterday,
    Once,
    Historically,
    Since,
    AtMostOnce,
    SometimeBefore,
    SometimeAfter,
    Within(u32),
    AlwaysWithin(u32),
    HoldDuring(u32, u32),
    HoldAfter(u32),
    /// These look only at the states that are from so many to so many steps away.
    EventuallyIn(u32, u32),
    AlwaysIn(u32, u32),
    UntilIn(u32, u32),
    ReleaseIn(u32, u32),
    OnceIn(u32, u32),
    HistoricallyIn(u32, u32),
    SinceIn(u32, u32),
}

impl Operator {
    /// Each operator's PDDL name, with zero for its numbers.
    pub const NAMED: [(&str, Self); 21] = [
        ("next", Self::Next),
        ("weak-next", Self::WeakNext),
        ("eventually", Self::Eventually),
        ("sometime", Self::Eventually),
        ("always", Self::Always),
        ("until", Self::Until),
        ("weak-until", Self::WeakUntil),
        ("release", Self::Release),
        ("final", Self::Final),
        ("yesterday", Self::Yesterday),
        ("weak-yesterday", Self::WeakYesterday),
        ("once", Self::Once),
        ("historically", Self::Historically),
        ("since", Self::Since),
        ("at-most-once", Self::AtMostOnce),
        ("sometime-before", Self::SometimeBefore),
        ("sometime-after", Self::SometimeAfter),
        ("within", Self::Within(0)),
        ("always-within", Self::AlwaysWithin(0)),
        ("hold-during", Self::HoldDuring(0, 0)),
        ("hold-after", Self::HoldAfter(0)),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.iter().find(|(known, _)| *known == name).map(|&(_, operator)| operator)
    }

    pub fn operand_count(self) -> usize {
        use Operator::*;
        match self {
            Until | WeakUntil | Release | Since | UntilIn(..) | ReleaseIn(..) | SinceIn(..) => 2,
            SometimeBefore | SometimeAfter | AlwaysWithin(_) => 2,
            _ => 1,
        }
    }

    pub fn number_count(self) -> usize {
        match self {
            Self::HoldDuring(..) => 2,
            Self::Within(_) | Self::AlwaysWithin(_) | Self::HoldAfter(_) => 1,
            _ => 0,
        }
    }

    pub fn with_numbers(self, numbers: &[u32]) -> Self {
        match (self, numbers) {
            (Self::Within(_), &[bound]) => Self::Within(bound),
            (Self::AlwaysWithin(_), &[bound]) => Self::AlwaysWithin(bound),
            (Self::HoldAfter(_), &[bound]) => Self::HoldAfter(bound),
            (Self::HoldDuring(..), &[from, to]) => Self::HoldDuring(from, to),
            _ => self,
        }
    }

    /// The operator with two bounds for a window, or one for a distance.
    pub fn bounded(self, bounds: &[u32]) -> Result<Self> {
        use Operator::*;
        Ok(match (self, bounds) {
            (_, &[from, to]) if from > to => {
                return Err(Error::input(format!("no step lies from {from} to {to} steps away"))
                    .help("the lower bound comes first"));
            }
            (Eventually, &[from, to]) | (Next, &[from @ to]) => EventuallyIn(from, to),
            (Always, &[from, to]) | (WeakNext, &[from @ to]) => AlwaysIn(from, to),
            (Once, &[from, to]) | (Yesterday, &[from @ to]) => OnceIn(from, to),
            (Historically, &[from, to]) | (WeakYesterday, &[from @ to]) => HistoricallyIn(from, to),
            (Until, &[from, to]) => UntilIn(from, to),
            (Release, &[from, to]) => ReleaseIn(from, to),
            (Since, &[from, to]) => SinceIn(from, to),
            _ => {
                return Err(Error::input("this operator does not take these bounds").help(BOUNDS));
            }
        })
    }

    /// Reads one bound.
    pub fn bound(word: &str) -> Result<u32> {
        if word.is_empty() || !word.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(Error::input("a bound is a whole number of steps").help(BOUNDS));
        }
        word.parse().ok().filter(|&steps| steps <= STEP_BOUND).ok_or_else(|| {
            Error::unsupported(format!("this bound is above the limit of {STEP_BOUND} steps"))
        })
    }

    /// The bounds of a [`bounded`](Self::bounded) operator.
    pub fn window(self) -> Option<(u32, u32)> {
        self.unbounded().map(|(_, from, to)| (from, to))
    }

    fn unbounded(self) -> Option<(Self, u32, u32)> {
        use Operator::*;
        Some(match self {
            EventuallyIn(from, to) => (Eventually, from, to),
            AlwaysIn(from, to) => (Always, from, to),
            UntilIn(from, to) => (Until, from, to),
            ReleaseIn(from, to) => (Release, from, to),
            OnceIn(from, to) => (Once, from, to),
            HistoricallyIn(from, to) => (Historically, from, to),
            SinceIn(from, to) => (Since, from, to),
            _ => return None,
        })
    }

    pub fn is_past(self) -> bool {
        use Operator::*;
        matches!(
            self.unbounded().map_or(self, |own| own.0),
            Yesterday | WeakYesterday | Once | Historically | Since
        )
    }
}

/// What stands before the operands in PDDL.
pub fn operator_head(operator: Operator) -> String {
    if let Some((plain, from, to)) = operator.unbounded() {
        return format!("{} {from} {to}", operator_head(plain));
    }
    let plain = operator.with_numbers(&[0, 0][..operator.number_count()]);
    let name = Operator::NAMED.iter().find(|named| named.1 == plain).map_or("", |named| named.0);
    match operator {
        Operator::Final => "at end".into(),
        Operator::HoldDuring(from, to) => format!("{name} {from} {to}"),
        Operator::Within(steps) | Operator::AlwaysWithin(steps) | Operator::HoldAfter(steps) => {
            format!("{name} {steps}")
        }
        _ => name.into(),
    }
}

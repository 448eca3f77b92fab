//! The temporal operators and their names.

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
            Until | WeakUntil | Release | Since => 2,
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

    pub fn is_past(self) -> bool {
        use Operator::*;
        matches!(self, Yesterday | WeakYesterday | Once | Historically | Since)
    }
}

/// What stands before the operands in PDDL.
pub fn operator_head(operator: Operator) -> String {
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

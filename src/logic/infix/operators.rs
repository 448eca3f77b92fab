//! What the infix operators mean, as formulas.

use super::tokens::{Token, binary_symbol};
use super::vocabulary::Word;
use crate::base::source::{Span, fold_case};
use crate::pddl::{Formula, Node, Operator};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Iff,
    Xor,
    Implies,
    Or,
    And,
    Temporal(Operator),
    /// Spot's `M`.
    StrongRelease,
}

impl Binary {
    pub fn spelt(token: Token, text: &str) -> Option<Self> {
        Some(match token {
            Token::Iff => Self::Iff,
            Token::Xor => Self::Xor,
            Token::Implies => Self::Implies,
            Token::Or => Self::Or,
            Token::And => Self::And,
            Token::Word => match binary_symbol(text)? {
                "&" => Self::And,
                "|" => Self::Or,
                "^" => Self::Xor,
                "->" => Self::Implies,
                "<->" => Self::Iff,
                "U" => Self::Temporal(Operator::Until),
                "W" => Self::Temporal(Operator::WeakUntil),
                "R" => Self::Temporal(Operator::Release),
                "S" => Self::Temporal(Operator::Since),
                _ => Self::StrongRelease,
            },
            _ => return None,
        })
    }

    /// Whether other tools group differently where `inner` is an operand, without parentheses.
    pub fn disputes(self, inner: Self) -> bool {
        match (self, inner) {
            (Self::Xor, Self::Or) | (Self::Iff | Self::Implies, Self::Iff | Self::Implies) => true,
            _ => self.power() == inner.power() && self != inner,
        }
    }

    /// The higher, the tighter it binds.
    pub fn power(self) -> u8 {
        match self {
            Self::Iff => 0,
            Self::Implies => 1,
            Self::Xor => 2,
            Self::Or => 3,
            Self::And => 4,
            Self::Temporal(_) | Self::StrongRelease => 5,
        }
    }
}

/// The prefix operators that a word such as `G` or `GF` spells.
pub fn letters(word: &str) -> Option<Vec<Operator>> {
    match &*word.to_ascii_uppercase() {
        "WX" => return Some(vec![Operator::WeakNext]),
        "WY" => return Some(vec![Operator::WeakYesterday]),
        _ if word == "ff" => return None,
        _ => {}
    }
    let operator = |letter: char| match letter.to_ascii_uppercase() {
        'X' => Some(Operator::Next),
        'F' => Some(Operator::Eventually),
        'G' => Some(Operator::Always),
        'Y' => Some(Operator::Yesterday),
        'O' => Some(Operator::Once),
        'H' => Some(Operator::Historically),
        _ => None,
    };
    word.chars().map(operator).collect()
}

/// The prefix operator that is written out as `word`. `not` is the empty list.
pub fn spelt_out(word: &str) -> Option<Vec<Operator>> {
    Some(vec![match &*word.to_ascii_lowercase().replace('_', "-") {
        "not" => return Some(Vec::new()),
        "next" => Operator::Next,
        "weak-next" | "n" => Operator::WeakNext,
        "eventually" | "sometime" | "finally" => Operator::Eventually,
        "always" | "globally" => Operator::Always,
        "yesterday" => Operator::Yesterday,
        "weak-yesterday" => Operator::WeakYesterday,
        "once" => Operator::Once,
        "historically" => Operator::Historically,
        _ => return None,
    }])
}

pub fn keyword(word: Word<'_>) -> Option<Formula> {
    let constant = |value| Formula::constant(value, word.span);
    Some(match &*fold_case(word.text) {
        // Spot writes `F f` so.
        _ if word.text == "Ff" => return None,
        "true" | "tt" | "1" => constant(true),
        "false" | "ff" | "0" => constant(false),
        "last" => apply(&[Operator::WeakNext], constant(false), word.span),
        "start" | "first" => apply(&[Operator::WeakYesterday], constant(false), word.span),
        _ => return None,
    })
}

pub fn apply(operators: &[Operator], operand: Formula, span: Span) -> Formula {
    let wrap = |inner, &operator| Formula::new(Node::Temporal(operator, vec![inner]), span);
    operators.iter().rev().fold(operand, wrap)
}

pub fn combine(operator: Binary, parts: Vec<Formula>, span: Span) -> Formula {
    let (left, right) = (parts[0].clone(), parts[1].clone());
    let both = |a: &Formula, b: &Formula| Formula::new(Node::And(vec![a.clone(), b.clone()]), span);
    let (not_left, not_right) = (left.clone().negated(), right.clone().negated());
    let node = match operator {
        Binary::And => Node::And(parts),
        Binary::Or => Node::Or(parts),
        Binary::Temporal(operator) => Node::Temporal(operator, parts),
        Binary::Implies => Node::Or(vec![not_left, right]),
        Binary::Iff => Node::Or(vec![both(&left, &right), both(&not_left, &not_right)]),
        Binary::Xor => Node::Or(vec![both(&left, &not_right), both(&not_left, &right)]),
        Binary::StrongRelease => {
            Node::Temporal(Operator::Until, vec![right.clone(), both(&left, &right)])
        }
    };
    Formula::new(node, span)
}

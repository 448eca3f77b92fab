//! What the infix operators mean, as formulas.

use super::tokens::Token;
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
            Token::Word => match &*text.to_ascii_lowercase() {
                "u" => Self::Temporal(Operator::Until),
                "w" => Self::Temporal(Operator::WeakUntil),
                "r" | "v" => Self::Temporal(Operator::Release),
                "s" => Self::Temporal(Operator::Since),
                "m" => Self::StrongRelease,
                "xor" => Self::Xor,
                _ => return None,
            },
            _ => return None,
        })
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

pub fn keyword(word: Word<'_>) -> Option<Formula> {
    let constant = |value| Formula::constant(value, word.span);
    Some(match &*fold_case(word.text) {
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

//! The tokens of infix formulas, in the spellings of Spot, Plan4Past, FOND4LTLf and print.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, is_blank};
use crate::pddl::{Arithmetic, Comparator, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Open,
    Close,
    Comma,
    Not,
    And,
    Or,
    Xor,
    Implies,
    Iff,
    Constant(bool),
    Prefix(Operator),
    /// Numbers in square brackets.
    Bounds,
    Quantifier {
        all: bool,
    },
    Variable,
    Colon,
    Compare(Comparator),
    NotEqual,
    Arithmetic(Arithmetic),
    /// A name, or an operator written with letters.
    Word,
    /// An atom in double quotes.
    Quoted,
    End,
}

/// Word processors curl them.
pub const QUOTES: [char; 3] = ['"', '“', '”'];

/// Longer spellings come before their prefixes.
const SYMBOLS: &[(&[&str], Token)] = &[
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&[","], Token::Comma),
    (&["!=", "≠"], Token::NotEqual),
    (&["∀"], Token::Quantifier { all: true }),
    (&["∃"], Token::Quantifier { all: false }),
    (&["!", "~", "¬"], Token::Not),
    (&["&&", "&", "/\\", "∧"], Token::And),
    (&["||", "|", "\\/", "∨"], Token::Or),
    (&["^", "⊕"], Token::Xor),
    (&["<-->", "<->", "<=>", "↔", "⇔", "⟷", "⟺"], Token::Iff),
    (&["-->", "->", "=>", "→", "⇒", "⟶", "⟹"], Token::Implies),
    (&["⊤"], Token::Constant(true)),
    (&["⊥"], Token::Constant(false)),
    (&["X[!]", "x[!]", "○", "◯", "Ⓧ"], Token::Prefix(Operator::Next)),
    (&["●"], Token::Prefix(Operator::WeakNext)),
    (&["<>", "◇", "◊", "⋄", "♢"], Token::Prefix(Operator::Eventually)),
    (&["[]", "□", "◻", "⬜", "☐"], Token::Prefix(Operator::Always)),
];

/// These are tried after the others, many of which start alike.
const NUMERIC_SYMBOLS: &[(&[&str], Token)] = &[
    (&["<=", "≤"], Token::Compare(Comparator::AtMost)),
    (&[">=", "≥"], Token::Compare(Comparator::AtLeast)),
    (&["<"], Token::Compare(Comparator::Less)),
    (&[">"], Token::Compare(Comparator::Greater)),
    (&["==", "="], Token::Compare(Comparator::Equal)),
    (&["+"], Token::Arithmetic(Arithmetic::Add)),
    (&["-"], Token::Arithmetic(Arithmetic::Subtract)),
    (&["*", "×"], Token::Arithmetic(Arithmetic::Multiply)),
    (&["/"], Token::Arithmetic(Arithmetic::Divide)),
];

/// Whether `c` occurs in infix operators and never in the PDDL form.
pub fn is_symbol(c: char) -> bool {
    !"()-=xX".contains(c)
        && !is_name_char(c)
        && !is_blank(c)
        && SYMBOLS.iter().flat_map(|(spellings, _)| *spellings).any(|spelling| spelling.contains(c))
}

pub fn is_binary_word(word: &str) -> bool {
    binary_symbol(word).is_some()
}

/// The symbol or capital letter for a binary operator that is written with letters.
pub fn binary_symbol(word: &str) -> Option<&'static str> {
    Some(match &*word.to_ascii_lowercase() {
        "and" => "&",
        "or" => "|",
        "xor" => "^",
        "imply" | "implies" => "->",
        "iff" => "<->",
        "u" | "until" => "U",
        "w" | "weak-until" | "weak_until" => "W",
        "r" | "v" | "release" => "R",
        "m" => "M",
        "s" | "since" => "S",
        _ => return None,
    })
}

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '@')
}

/// All tokens, the last of them [`Token::End`]. Comments start with `;` or `#`.
pub fn tokenize(source: &Arc<Source>) -> Result<Vec<(Token, Span)>> {
    let (text, mut tokens, mut at) = (&source.text, Vec::new(), 0);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let here = Span::new(at, at + c.len_utf8());
        let symbol = || {
            SYMBOLS.iter().chain(NUMERIC_SYMBOLS).find_map(|(spellings, token)| {
                spellings.iter().find(|s| rest.starts_with(**s)).map(|s| (Some(*token), s.len()))
            })
        };
        let (token, length) = match c {
            _ if is_blank(c) => (None, c.len_utf8()),
            ';' | '#' => (None, rest.find('\n').unwrap_or(rest.len())),
            _ if QUOTES.contains(&c) => match rest.match_indices(QUOTES).nth(1) {
                Some((end, mark)) => (Some(Token::Quoted), end + mark.len()),
                None => return Err(Error::input("unclosed quotation mark").at(source, here)),
            },
            ':' => (Some(Token::Colon), 1),
            '?' => (Some(Token::Variable), word_length(rest)),
            '[' if !rest.starts_with("[]") => match rest.find([']', '(', ')', '\n']) {
                Some(end) if rest[end..].starts_with(']') => (Some(Token::Bounds), end + 1),
                _ => {
                    let help = "bounds include both ends, and are written `F[0,3] p`";
                    return Err(Error::input("unclosed `[`").at(source, here).help(help));
                }
            },
            _ => match symbol() {
                Some(found) => found,
                None if is_name_char(c) => (Some(Token::Word), word_length(rest)),
                None => return Err(unexpected(c).at(source, here)),
            },
        };
        tokens.extend(token.map(|token| (token, Span::new(at, at + length))));
        at += length;
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end as usize);
    tokens.push((Token::End, Span::new(end, end)));
    Ok(tokens)
}

fn unexpected(c: char) -> Error {
    Error::input(format!("unexpected {c:?} in a formula"))
        .help("an atom whose names hold such a character goes in double quotes")
}

/// A name may hold `-`, but not the one that starts an arrow.
fn word_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        let rest = &text[at..];
        !(is_name_char(c) || c == '-')
            || ["->", "-->", "X[!]"].iter().any(|next| rest.starts_with(next))
    };
    text.char_indices().skip(1).find(ends).map_or(text.len(), |(at, _)| at)
}

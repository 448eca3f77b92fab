//! The tokens of infix formulas, in the spellings of Spot, Plan4Past, FOND4LTLf and print.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, is_blank};
use crate::pddl::Operator;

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

/// Whether `c` occurs in infix operators and never in the PDDL form.
pub fn is_symbol(c: char) -> bool {
    !"()-=xX".contains(c)
        && !is_name_char(c)
        && !is_blank(c)
        && SYMBOLS.iter().flat_map(|(spellings, _)| *spellings).any(|spelling| spelling.contains(c))
}

pub fn is_binary_word(word: &str) -> bool {
    ["U", "W", "R", "V", "M", "S", "xor"].iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// The infix spelling of an operator that was written out as a word.
pub fn symbol_for(word: &str) -> Option<&'static str> {
    Some(match &*word.to_ascii_lowercase() {
        "and" => "&",
        "or" => "|",
        "not" => "!",
        "imply" | "implies" => "->",
        "iff" => "<->",
        "next" => "X",
        "weak-next" => "WX",
        "eventually" | "sometime" | "finally" => "F",
        "always" | "globally" => "G",
        "until" => "U",
        "weak-until" => "W",
        "release" => "R",
        "yesterday" => "Y",
        "once" => "O",
        "historically" => "H",
        "since" => "S",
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
            SYMBOLS.iter().find_map(|(spellings, token)| {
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
    let error = Error::input(format!("unexpected {c:?} in a formula"));
    match c {
        '?' => error.help("variables need the PDDL form: `(forall (?x - type) (eventually …))`"),
        '[' => error.help("bounds need the PDDL form: `(within 3 …)`"),
        _ => error.help("an atom whose names hold such a character goes in double quotes"),
    }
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

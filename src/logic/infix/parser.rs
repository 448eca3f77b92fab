//! The parser's place in the tokens, and what it can see from there.

use std::sync::Arc;

use super::operators::Binary;
use super::tokens::{Token, tokenize};
use super::vocabulary::{Vocabulary, Word};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::source::{Source, Span};
use crate::pddl::sexpr::too_deep;

/// In a longer run of names that are also operators, all but the last few are taken to alternate.
const MAX_LOOKAHEAD: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Infix,
    /// Every operator comes before its operands. `i` and `e` may stand for `->` and `<->`.
    Prefix {
        with_letters: bool,
    },
}

pub struct Parser<'a, 'v> {
    pub source: &'a Arc<Source>,
    pub vocabulary: &'a mut Vocabulary<'v>,
    tokens: Vec<(Token, Span)>,
    /// For each `(`, how many tokens later it is closed.
    widths: Vec<usize>,
    pub notation: Notation,
    pub at: usize,
    /// The operators around the current token.
    pub depth: usize,
    /// Atoms, constants and prefixes, counted again where an operator repeats its operands.
    pub atoms: usize,
    /// The variables in scope with their slots, innermost last, and the slots given out.
    pub variables: Vec<(String, usize)>,
    pub slots: usize,
    pub warning: Option<Error>,
}

impl<'a, 'v> Parser<'a, 'v> {
    pub fn new(source: &'a Arc<Source>, vocabulary: &'a mut Vocabulary<'v>) -> Result<Self> {
        let tokens = tokenize(source)?;
        let widths = match_parentheses(source, &tokens)?;
        let (at, depth, atoms, variables, slots, warning) = Default::default();
        let notation = Notation::Infix;
        Ok(Self {
            source,
            vocabulary,
            tokens,
            widths,
            notation,
            at,
            depth,
            atoms,
            variables,
            slots,
            warning,
        })
    }

    pub fn restart(&mut self, notation: Notation) {
        (self.at, self.depth, self.atoms, self.slots) = (0, 0, 0, 0);
        (self.notation, self.variables, self.warning) = (notation, Vec::new(), None);
    }

    fn token(&self, ahead: usize) -> (Token, Span) {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self, ahead: usize) -> Token {
        self.token(ahead).0
    }

    pub fn word(&self, ahead: usize) -> Word<'a> {
        let (source, span) = (self.source, self.token(ahead).1);
        Word { text: source.slice(span), source, span }
    }

    /// Moves past `token`, if that is next.
    pub fn accept(&mut self, token: Token) -> bool {
        let is_next = self.peek(0) == token;
        self.at += usize::from(is_next);
        is_next
    }

    /// Moves past the tokens of something that counts towards the size of the goal.
    pub fn take(&mut self, tokens: usize) {
        (self.at, self.atoms) = (self.at + tokens, self.atoms + 1);
    }

    pub fn expected(&self, what: &str) -> Error {
        self.word(0).error(match self.peek(0) {
            Token::End if self.at == 0 => "the goal is empty".into(),
            Token::End => format!("the formula ends where {what} is expected"),
            _ => format!("expected {what}, found `{}`", self.word(0).text),
        })
    }

    /// From `start` to the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].1)
    }

    /// The position after the `)` that closes the `(` at `open`.
    pub fn after_group(&self, open: usize) -> usize {
        open + self.widths[self.at + open] + 1
    }

    /// How many tokens follow the `(` at `open` up to its `)`, if they are only names and commas.
    pub fn names_after(&self, open: usize) -> Option<usize> {
        let is_name = |ahead: &usize| {
            matches!(self.peek(*ahead), Token::Word | Token::Variable | Token::Comma)
        };
        if self.peek(open) != Token::Open {
            return None;
        }
        let count = (open + 1..).take_while(is_name).count();
        (self.peek(open + 1 + count) == Token::Close).then_some(count)
    }

    /// The names among `count` tokens.
    pub fn words(&self, first: usize, count: usize) -> Vec<Word<'a>> {
        let names = (first..first + count).filter(|&at| self.peek(at) != Token::Comma);
        names.map(|at| self.word(at)).collect()
    }

    pub fn binary(&self, ahead: usize) -> Option<Binary> {
        Binary::spelt(self.peek(ahead), self.word(ahead).text)
    }

    /// Whether an operand of an infix formula starts there. A name such as `r` starts one unless
    /// it is an operator, which it is if one starts after it.
    pub fn starts_operand(&self, ahead: usize) -> bool {
        let is_both = |at: &usize| self.peek(*at) == Token::Word && self.binary(*at).is_some();
        let run = (ahead..).take(MAX_LOOKAHEAD).take_while(is_both).count();
        let after = ahead + run;
        let ends = matches!(self.peek(after), Token::Close | Token::End | Token::Comma)
            || self.binary(after).is_some();
        ends == (run % 2 == 1)
    }
}

/// Unbalanced parentheses would otherwise show up as something else, further on.
fn match_parentheses(source: &Arc<Source>, tokens: &[(Token, Span)]) -> Result<Vec<usize>> {
    let (mut open, mut widths) = (Vec::new(), vec![0; tokens.len()]);
    for (at, &(token, span)) in tokens.iter().enumerate() {
        match token {
            Token::Open if open.len() == limits::NESTING => return Err(too_deep().at(source, span)),
            Token::Open => open.push(at),
            Token::Close => match open.pop() {
                Some(start) => widths[start] = at - start,
                None => return Err(Error::input("unmatched `)`").at(source, span)),
            },
            _ => {}
        }
    }
    match open.pop() {
        Some(at) => {
            Err(Error::input("unclosed parenthesis").at(source, tokens[at].1).label("never closed"))
        }
        None => Ok(widths),
    }
}

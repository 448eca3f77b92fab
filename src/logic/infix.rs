//! Infix LTLf and pure-past formulas, by precedence climbing.

use std::sync::Arc;

use super::operators::{Binary, apply, combine, keyword, letters};
use super::tokens::{Token, is_binary_word, symbol_for, tokenize};
use super::vocabulary::{Vocabulary, Word};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::base::{deep, limits};
use crate::pddl::sexpr::too_deep;
use crate::pddl::{Formula, Node, Operator};

const LETTERS: &str = "the operators are X WX F G U W R, and Y WY O H S for the past";

pub fn parse(source: &Arc<Source>, vocabulary: &mut Vocabulary<'_>) -> Result<Formula> {
    let tokens = tokenize(source)?;
    let mut parser = Parser { source, vocabulary, tokens, at: 0, depth: 0, atoms: 0 };
    parser.check_tokens()?;
    let formula = parser.expression(0)?;
    if parser.peek(0) == Token::End { Ok(formula) } else { Err(parser.expected_operator()) }
}

struct Parser<'a, 'v> {
    source: &'a Arc<Source>,
    vocabulary: &'a mut Vocabulary<'v>,
    tokens: Vec<(Token, Span)>,
    at: usize,
    /// The operators around the current token.
    depth: usize,
    /// Atoms, constants and prefixes, counted again where an operator repeats its operands.
    atoms: usize,
}

impl<'a> Parser<'a, '_> {
    fn token(&self, ahead: usize) -> (Token, Span) {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> Token {
        self.token(ahead).0
    }

    fn word(&self, ahead: usize) -> Word<'a> {
        let (source, span) = (self.source, self.token(ahead).1);
        Word { text: source.slice(span), source, span }
    }

    fn error(&self, message: impl Into<String>) -> Error {
        self.word(0).error(message)
    }

    fn expected_operator(&self) -> Error {
        self.error(format!("expected an operator, found `{}`", self.word(0).text)).help(LETTERS)
    }

    /// From `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].1)
    }

    /// Finds the mistakes that would otherwise show up as something else, further on.
    fn check_tokens(&self) -> Result<()> {
        let mut open = Vec::new();
        for (at, &(token, span)) in self.tokens.iter().enumerate() {
            let word = self.word(at);
            match token {
                Token::Open if open.len() == limits::NESTING => {
                    return Err(too_deep().at(self.source, span));
                }
                Token::Open => open.push(word),
                Token::Close if open.pop().is_none() => return Err(word.error("unmatched `)`")),
                Token::Word => {
                    if let Some(symbol) = symbol_for(word.text)
                        && !self.vocabulary.declares(word)
                    {
                        return Err(word
                            .error(format!("`{}` is no operator of an infix formula", word.text))
                            .help(format!("write `{symbol}`, or the whole goal in PDDL form")));
                    }
                }
                _ => {}
            }
        }
        let unclosed = |word: Word<'_>| word.error("unclosed parenthesis").label("never closed");
        open.pop().map(unclosed).map_or(Ok(()), Err)
    }

    /// Parses below `levels` more operators.
    fn nested(
        &mut self,
        levels: usize,
        parse: impl FnOnce(&mut Self) -> Result<Formula>,
    ) -> Result<Formula> {
        self.depth += levels;
        if self.depth > limits::NESTING {
            return Err(too_deep().at(self.source, self.token(0).1));
        }
        let formula = deep(|| parse(self));
        self.depth -= levels;
        formula
    }

    fn binary(&self) -> Option<Binary> {
        Binary::spelt(self.peek(0), self.word(0).text)
    }

    fn expression(&mut self, floor: u8) -> Result<Formula> {
        let (start, atoms_before) = (self.token(0).1, self.atoms);
        let mut left = self.operand()?;
        while let Some(operator) = self.binary().filter(|operator| operator.power() >= floor) {
            let mut parts = vec![left];
            if matches!(operator, Binary::And | Binary::Or) {
                while self.binary() == Some(operator) {
                    self.at += 1;
                    parts.push(self.expression(operator.power() + 1)?);
                }
            } else {
                self.at += 1;
                parts.push(self.nested(1, |parser| parser.expression(operator.power()))?);
            }
            if matches!(operator, Binary::Iff | Binary::Xor | Binary::StrongRelease) {
                self.atoms += self.atoms - atoms_before;
            }
            if self.atoms > limits::GOAL_ATOMS {
                return Err(super::goal::too_many_atoms().at(self.source, start));
            }
            left = combine(operator, parts, self.since(start));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Formula> {
        let (token, start) = self.token(0);
        let node = match token {
            Token::Not => {
                (self.at, self.atoms) = (self.at + 1, self.atoms + 1);
                Node::Not(self.nested(1, Self::operand)?)
            }
            Token::Prefix(operator) => return self.prefixed(&[operator]),
            Token::Constant(value) => {
                (self.at, self.atoms) = (self.at + 1, self.atoms + 1);
                return Ok(Formula::constant(value, start));
            }
            Token::Open => match self.listed_atom() {
                Some(count) => self.call(0, 1, count)?,
                None => return self.group(),
            },
            Token::Word => return self.named(),
            Token::Quoted => {
                let word = self.word(0);
                (self.at, self.atoms) = (self.at + 1, self.atoms + 1);
                Node::Atom(self.vocabulary.quoted(word)?)
            }
            Token::End if self.at == 0 => return Err(self.error("the goal is empty")),
            Token::End => return Err(self.error("the formula ends where an operand is expected")),
            _ => {
                return Err(
                    self.error(format!("expected an operand, found `{}`", self.word(0).text))
                );
            }
        };
        Ok(Formula::new(node, self.since(start)))
    }

    fn group(&mut self) -> Result<Formula> {
        let open = self.word(0);
        self.at += 1;
        let mut inner = deep(|| self.expression(0))?;
        if self.peek(0) != Token::Close {
            return Err(self.expected_operator());
        }
        self.at += 1;
        inner.span = self.since(open.span);
        Ok(inner)
    }

    /// Applies the operators that the current token spells to the operand after it.
    fn prefixed(&mut self, operators: &[Operator]) -> Result<Formula> {
        let start = self.token(0).1;
        (self.at, self.atoms) = (self.at + 1, self.atoms + operators.len());
        let operand = self.nested(operators.len(), Self::operand)?;
        Ok(apply(operators, operand, self.since(start)))
    }

    /// How many tokens follow the `(` at `open` up to its `)`, if they are only names and commas.
    fn names_after(&self, open: usize) -> Option<usize> {
        let is_name = |ahead: &usize| matches!(self.peek(*ahead), Token::Word | Token::Comma);
        if self.peek(open) != Token::Open {
            return None;
        }
        let count = (open + 1..).take_while(is_name).count();
        (self.peek(open + 1 + count) == Token::Close).then_some(count)
    }

    fn words(&self, first: usize, count: usize) -> Vec<Word<'a>> {
        (first..first + count)
            .filter(|&at| self.peek(at) == Token::Word)
            .map(|at| self.word(at))
            .collect()
    }

    /// Tells `(on a b)` from `(a U b)` and `(F a)`.
    fn listed_atom(&self) -> Option<usize> {
        let count = self.names_after(0).filter(|_| self.peek(1) == Token::Word)?;
        let words = self.words(1, count);
        let has_operator = letters(words[0].text).is_some()
            || words[1..].iter().any(|word| is_binary_word(word.text));
        (self.vocabulary.knows_call(&words) || (count > 1 && !has_operator)).then_some(count)
    }

    /// Reads the atom whose words start `first` tokens ahead, and the `)` after them.
    fn call(&mut self, outside: usize, first: usize, count: usize) -> Result<Node> {
        let words = [self.words(0, outside), self.words(first, count)].concat();
        (self.at, self.atoms) = (self.at + first + count + 1, self.atoms + 1);
        Ok(Node::Atom(self.vocabulary.call(&words)?))
    }

    fn named(&mut self) -> Result<Formula> {
        let word = self.word(0);
        let operators = letters(word.text);
        if let Some(count) = self.names_after(1) {
            let words = [vec![word], self.words(2, count)].concat();
            let is_operator = operators.is_some() && self.vocabulary.may_be_operator(word);
            if self.vocabulary.knows_call(&words) || !is_operator {
                return Ok(Formula::new(self.call(1, 2, count)?, self.since(word.span)));
            }
        }
        let has_operand = !matches!(self.peek(1), Token::Close | Token::End | Token::Comma)
            && !matches!(
                self.peek(1),
                Token::And | Token::Or | Token::Xor | Token::Implies | Token::Iff
            );
        let is_atom = self.vocabulary.knows_name(word);
        let before_binary = self.peek(1) == Token::Word && is_binary_word(self.word(1).text);
        if let Some(operators) = operators
            && self.vocabulary.may_be_operator(word)
            && !(is_atom && (before_binary || !has_operand))
        {
            return self.prefixed(&operators);
        }
        if self.peek(1) == Token::Open {
            return Err(word.error(format!("unknown operator `{}`", word.text)).help(LETTERS));
        }
        (self.at, self.atoms) = (self.at + 1, self.atoms + 1);
        if let Some(formula) = keyword(word).filter(|_| !is_atom) {
            return Ok(formula);
        }
        // Spot writes `GFa` for `G F a`.
        let (operators, name) = self.vocabulary.split_prefix(word);
        let atom = Formula::new(Node::Atom(self.vocabulary.name(name)?), name.span);
        Ok(apply(&letters(operators).unwrap_or_default(), atom, word.span))
    }
}

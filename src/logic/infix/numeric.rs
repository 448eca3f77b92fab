//! Comparisons of numbers, and of objects.

use super::operators::{letters, spelt_out};
use super::parser::Parser;
use super::tokens::Token;
use crate::base::error::{Error, Result};
use crate::base::source::Span;
use crate::base::{deep, limits};
use crate::pddl::{Arithmetic, Comparator, Comparison, Formula, Node, Quantity, number};

const MINUS: Token = Token::Arithmetic(Arithmetic::Subtract);
const EXAMPLE: &str = "a comparison reads like `charge(r1) - 2 * load >= 10`";

/// A quantity, and how deeply its operations are nested.
type Nested = (Quantity, usize);

impl Parser<'_, '_> {
    /// Whether a quantity or an object is next, and after it a comparator.
    pub fn starts_comparison(&self) -> bool {
        let first = self.word(0);
        // `F (x) > 1` and `F -x > 1` apply an operator.
        if matches!(self.peek(1), Token::Open | MINUS)
            && (letters(first.text).is_some() && self.vocabulary.may_be_operator(first)
                || spelt_out(first.text).is_some())
            && !self.vocabulary.knows_function(first)
        {
            return false;
        }
        let mut at = 0;
        loop {
            at += (at..).take_while(|&own| self.peek(own) == MINUS).count();
            at = match (self.peek(at), self.peek(at + 1)) {
                (Token::Open, _) => self.after_group(at),
                (Token::Word, Token::Open) => self.after_group(at + 1),
                (Token::Word | Token::Variable, _) => at + 1,
                _ => return false,
            };
            match self.peek(at) {
                Token::Arithmetic(_) => at += 1,
                token => return matches!(token, Token::Compare(_) | Token::NotEqual),
            }
        }
    }

    /// A chain such as `0 <= x < 9` is the conjunction of its links.
    pub fn comparison(&mut self) -> Result<Node> {
        let start = self.word(0).span;
        if self.vocabulary.is_term(self.word(0)) {
            return self.equality(start);
        }
        let (mut left, mut links) = (self.sum(0)?.0, Vec::new());
        while let token @ (Token::Compare(_) | Token::NotEqual) = self.peek(0) {
            self.take(1);
            let right = self.sum(0)?.0;
            let compare = |comparator| {
                let comparison =
                    Comparison { comparator, left: left.clone(), right: right.clone() };
                Node::Compare(comparison.into())
            };
            let formula = |node| Formula::new(node, self.since(start));
            links.push(match token {
                Token::Compare(comparator) => compare(comparator),
                // Like every comparison, it is false where a side is undefined.
                _ => Node::Or(
                    [Comparator::Less, Comparator::Greater].map(compare).map(formula).into(),
                ),
            });
            left = right;
        }
        let formula = |node| Formula::new(node, self.since(start));
        match links.len() {
            0 => Err(self.expected("a comparator").help(EXAMPLE)),
            1 => Ok(links.remove(0)),
            _ => Ok(Node::And(links.into_iter().map(formula).collect())),
        }
    }

    fn equality(&mut self, start: Span) -> Result<Node> {
        let (left, comparator, right) = (self.word(0), self.peek(1), self.word(2));
        self.at += 1;
        if !matches!(comparator, Token::Compare(Comparator::Equal) | Token::NotEqual) {
            return Err(self.expected("`=` or `!=`").help("objects are not numbers"));
        }
        self.at += 1;
        if !matches!(self.peek(0), Token::Word | Token::Variable) {
            return Err(self.expected("an object or a variable"));
        }
        self.take(1);
        let mut term = |word| self.vocabulary.term(word, &self.variables);
        let equal = Node::Equal(term(left)?, term(right)?);
        let is_negated = comparator == Token::NotEqual;
        Ok(if is_negated { Node::Not(Formula::new(equal, self.since(start))) } else { equal })
    }

    fn sum(&mut self, depth: usize) -> Result<Nested> {
        self.chain([Arithmetic::Add, Arithmetic::Subtract], |parser| {
            parser.chain([Arithmetic::Multiply, Arithmetic::Divide], |own| own.factor(depth))
        })
    }

    fn chain(
        &mut self,
        operations: [Arithmetic; 2],
        operand: impl Fn(&mut Self) -> Result<Nested>,
    ) -> Result<Nested> {
        let (mut left, mut height) = operand(self)?;
        while let Token::Arithmetic(operation) = self.peek(0)
            && operations.contains(&operation)
        {
            self.at += 1;
            let (right, other) = operand(self)?;
            match &mut left {
                Quantity::Operation(own @ Arithmetic::Add, operands) if *own == operation => {
                    operands.push(right);
                    height = height.max(other + 1);
                }
                _ => {
                    left = Quantity::Operation(operation, vec![left, right]);
                    height = height.max(other) + 1;
                }
            }
            self.check_nesting(height)?;
        }
        Ok((left, height))
    }

    fn check_nesting(&self, depth: usize) -> Result<()> {
        let limit = limits::QUANTITY_NESTING;
        if depth <= limit {
            return Ok(());
        }
        let message = format!("this expression is nested deeper than the limit of {limit}");
        Err(Error::unsupported(message).at(self.source, self.word(0).span))
    }

    fn factor(&mut self, depth: usize) -> Result<Nested> {
        self.check_nesting(depth)?;
        let word = self.word(0);
        if self.accept(MINUS) {
            return Ok(match deep(|| self.factor(depth + 1))? {
                (Quantity::Constant(value), _) => (Quantity::Constant(-value), 0),
                (inner, height) => {
                    let operands = vec![Quantity::whole(0), inner];
                    (Quantity::Operation(Arithmetic::Subtract, operands), height + 1)
                }
            });
        }
        let value = number::parse(word.text).map_err(|error| error.at(self.source, word.span))?;
        let (outside, first, count) = match (self.peek(0), value) {
            (Token::Word, Some(value)) => {
                self.at += 1;
                return Ok((Quantity::Constant(value), 0));
            }
            (Token::Word, _) if self.peek(1) != Token::Open => (1, 0, 0),
            (Token::Word, _) => match self.names_after(1) {
                Some(count) => (1, 2, count),
                None => return Err(word.error("a function's arguments are objects").help(EXAMPLE)),
            },
            (Token::Open, _) => match self.names_after(0).filter(|&count| count > 1) {
                Some(count) if self.peek(1) == Token::Word => (0, 1, count),
                _ => {
                    self.at += 1;
                    let inner = deep(|| self.sum(depth + 1))?;
                    let is_closed = self.accept(Token::Close);
                    return if is_closed {
                        Ok(inner)
                    } else {
                        Err(self.expected("`)`").help(EXAMPLE))
                    };
                }
            },
            _ => return Err(self.expected("a number or a function").help(EXAMPLE)),
        };
        let words = [self.words(0, outside), self.words(first, count)].concat();
        self.at += first + count + 1;
        Ok((Quantity::Fluent(self.vocabulary.fluent(&words, &self.variables)?), 0))
    }
}

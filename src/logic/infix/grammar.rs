//! Operators and their operands, by precedence climbing.

use super::operators::{Binary, apply, combine, keyword, letters, spelt_out};
use super::parser::{Notation, Parser};
use super::tokens::Token;
use crate::base::error::{Error, Result};
use crate::base::source::{Span, is_blank};
use crate::base::{deep, limits};
use crate::logic::goal::too_many_atoms;
use crate::pddl::sexpr::too_deep;
use crate::pddl::{Formula, Node, Operator};

const LETTERS: &str = "the operators are X WX F G U W R, and Y WY O H S for the past";
const PREFIX_FORM: &str =
    "in prefix form, each binary operator comes before its two operands: `& F a G ! b`";

/// A formula, with its outermost operator if that is binary and not in parentheses.
type Grouped = (Formula, Option<Binary>);

impl Parser<'_, '_> {
    pub fn whole(&mut self, notation: Notation) -> Result<Formula> {
        self.restart(notation);
        let (formula, _) = self.expression(0)?;
        if self.peek(0) == Token::End { Ok(formula) } else { Err(self.surplus()) }
    }

    /// Whether a binary operator comes before any operand, as it does in the prefix form.
    pub fn starts_with_binary(&mut self, notation: Notation) -> bool {
        self.restart(notation);
        while self.leading_binary().is_none() {
            match self.peek(0) {
                Token::Open | Token::Not | Token::Prefix(_) | Token::Bounds => {}
                Token::Word if self.prefix_operators().is_some() => {}
                _ => return false,
            }
            self.at += 1;
        }
        true
    }

    fn surplus(&self) -> Error {
        match (self.notation, self.peek(0)) {
            (Notation::Prefix { .. }, _) => self.expected("the end").help(PREFIX_FORM),
            (_, Token::Arithmetic(_) | Token::Compare(_) | Token::NotEqual) => self
                .expected("a logical operator")
                .help("arithmetic and comparisons are for numbers: `G(charge(r1) - 2 >= 10)`"),
            _ => self.expected("an operator").help(LETTERS),
        }
    }

    /// Parses below `levels` more operators.
    fn nested<T>(
        &mut self,
        levels: usize,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.depth += levels;
        if self.depth > limits::NESTING {
            return Err(too_deep().at(self.source, self.word(0).span));
        }
        let result = deep(|| parse(self));
        self.depth -= levels;
        result
    }

    fn expression(&mut self, floor: u8) -> Result<Grouped> {
        let (start, atoms_before) = (self.word(0).span, self.atoms);
        let (mut left, mut top) = (self.operand()?, None);
        while let Some(operator) = self.binary(0)
            && operator.power() >= floor
            && self.notation == Notation::Infix
        {
            let (mut parts, place, mut inner) = (vec![left], self.word(0), None);
            let bounded = self.bounded_binary(operator)?;
            if matches!(operator, Binary::And | Binary::Or) {
                parts.push(self.expression(operator.power() + 1)?.0);
                while self.binary(0) == Some(operator) {
                    self.at += 1;
                    parts.push(self.expression(operator.power() + 1)?.0);
                }
            } else {
                let right = self.nested(1, |parser| parser.expression(operator.power()))?;
                parts.push(right.0);
                inner = right.1;
            }
            let is_disputed = |own: Option<Binary>| own.is_some_and(|own| operator.disputes(own));
            if self.warning.is_none() && (is_disputed(top) || is_disputed(inner)) {
                let warning = place.error("tools disagree on how these operators group");
                let label = "taken as the outermost; add parentheses to say what you mean";
                self.warning = Some(warning.label(label));
            }
            (left, top) = (self.joined(bounded, parts, start, atoms_before)?, Some(operator));
        }
        Ok((left, top))
    }

    fn joined(
        &mut self,
        operator: Binary,
        parts: Vec<Formula>,
        start: Span,
        atoms_before: usize,
    ) -> Result<Formula> {
        if matches!(operator, Binary::Iff | Binary::Xor | Binary::StrongRelease) {
            self.atoms += self.atoms - atoms_before;
        }
        if self.atoms > limits::GOAL_ATOMS {
            return Err(too_many_atoms().at(self.source, start));
        }
        Ok(combine(operator, parts, self.since(start)))
    }

    /// Moves past a binary operator and its bounds.
    fn bounded_binary(&mut self, operator: Binary) -> Result<Binary> {
        self.at += 1;
        match operator {
            Binary::Temporal(own) => self.bounded(own).map(Binary::Temporal),
            _ => Ok(operator),
        }
    }

    /// Gives `operator` the bounds that are next, if there are any.
    fn bounded(&mut self, operator: Operator) -> Result<Operator> {
        let word = self.word(0);
        if !self.accept(Token::Bounds) {
            return Ok(operator);
        }
        // Spot marks the strong operators with `!`, and ours are strong.
        let inside = word.text[1..word.text.len() - 1].trim_end_matches('!').replace("..", ",");
        let bounds =
            inside.split([',', ':']).map(|own| Operator::bound(own.trim_matches(is_blank)));
        let bounded = bounds.collect::<Result<Vec<_>>>().and_then(|own| operator.bounded(&own));
        bounded.map_err(|error| error.at(self.source, word.span))
    }

    /// In the prefix form, the binary operator that is next.
    fn leading_binary(&self) -> Option<Binary> {
        let (Notation::Prefix { with_letters }, word) = (self.notation, self.word(0)) else {
            return None;
        };
        let is_name = || {
            self.peek(0) == Token::Word
                && word.text.contains(char::is_lowercase)
                && (self.vocabulary.declares(word)
                    || word.text.len() == 1 && !self.vocabulary.may_be_operator(word))
        };
        match word.text {
            "i" if with_letters => Some(Binary::Implies),
            "e" if with_letters => Some(Binary::Iff),
            _ => self.binary(0).filter(|_| !is_name()),
        }
    }

    fn operand(&mut self) -> Result<Formula> {
        let (token, start, atoms_before) = (self.peek(0), self.word(0).span, self.atoms);
        if let Some(operator) = self.leading_binary() {
            let operator = self.bounded_binary(operator)?;
            let parts = self.nested(1, |parser| Ok(vec![parser.operand()?, parser.operand()?]))?;
            return self.joined(operator, parts, start, atoms_before);
        }
        let node = match token {
            _ if self.starts_comparison() => self.comparison()?,
            Token::Not => self.negation()?,
            Token::Prefix(operator) => return self.prefixed(vec![operator]),
            Token::Quantifier { all } => self.quantified(all)?,
            Token::Constant(value) => {
                self.take(1);
                return Ok(Formula::constant(value, start));
            }
            Token::Open if matches!(self.peek(1), Token::Compare(_)) => {
                let span = start.to(self.word(self.after_group(0) - 1).span);
                self.take(self.after_group(0));
                return self.vocabulary.pddl(self.source, span);
            }
            Token::Open => match self.listed_atom() {
                Some(count) => self.call(0, 1, count)?,
                None => return self.group(),
            },
            Token::Word => return self.named(),
            Token::Quoted => {
                let word = self.word(0);
                self.take(1);
                Node::Atom(self.vocabulary.quoted(word, &self.variables)?)
            }
            Token::Bounds => {
                let help = "bounds follow one of F G U R X WX O H S Y WY, as in `F[0,3] p`";
                return Err(self.expected("an operand").help(help));
            }
            _ if self.notation == Notation::Infix => return Err(self.expected("an operand")),
            _ => return Err(self.expected("an operand").help(PREFIX_FORM)),
        };
        Ok(Formula::new(node, self.since(start)))
    }

    fn negation(&mut self) -> Result<Node> {
        self.take(1);
        Ok(Node::Not(self.nested(1, Self::operand)?))
    }

    fn quantified(&mut self, all: bool) -> Result<Node> {
        let outer = self.variables.len();
        let variables = self.declare_variables()?;
        let (body, _) = self.nested(1, |parser| parser.expression(0))?;
        self.variables.truncate(outer);
        Ok(if all { Node::Forall(variables, body) } else { Node::Exists(variables, body) })
    }

    fn group(&mut self) -> Result<Formula> {
        let open = self.word(0);
        self.at += 1;
        let (mut inner, _) = deep(|| self.expression(0))?;
        if !self.accept(Token::Close) {
            return Err(self.surplus());
        }
        inner.span = self.since(open.span);
        Ok(inner)
    }

    /// Applies the operators that the current token spells to the operand after it.
    fn prefixed(&mut self, mut operators: Vec<Operator>) -> Result<Formula> {
        let start = self.word(0).span;
        (self.at, self.atoms) = (self.at + 1, self.atoms + operators.len());
        if let Some(last) = operators.last_mut() {
            *last = self.bounded(*last)?;
        }
        let operand = self.nested(operators.len(), Self::operand)?;
        Ok(apply(&operators, operand, self.since(start)))
    }

    /// What the next word spells if it is not a name: temporal operators, or none for `not`.
    fn prefix_operators(&self) -> Option<Vec<Operator>> {
        let word = self.word(0);
        let is_free = word.text.len() > 1 || self.vocabulary.may_be_operator(word);
        let lettered = letters(word.text).filter(|_| self.vocabulary.may_be_operator(word));
        lettered.or_else(|| spelt_out(word.text).filter(|_| is_free))
    }

    /// The number of tokens in the parentheses after the next word, if they hold its arguments.
    fn arguments(&self, is_operator: bool) -> Option<usize> {
        let (word, count) = (self.word(0), self.names_after(1)?);
        let words = [vec![word], self.words(2, count)].concat();
        // `next(a, b)` and `next()` can only be atoms, and so can `next(a)` if `a` is an object.
        let is_misfit = spelt_out(word.text).is_some()
            && (words.len() != count + 1
                || count == 0
                || count == 1
                    && self.vocabulary.is_term(words[1])
                    && !self.vocabulary.knows_name(words[1]));
        let is_apart = self.notation != Notation::Infix && word.span.end < self.word(1).span.start;
        (self.vocabulary.knows_call(&words) || !is_apart && (!is_operator || is_misfit))
            .then_some(count)
    }

    /// Whether the next word, which spells operators, is applied to what follows.
    fn is_applied(&self) -> bool {
        let word = self.word(0);
        let may_be_atom = self.vocabulary.knows_name(word)
            || self.vocabulary.task().is_none() && self.vocabulary.declares(word)
            || !self.vocabulary.split_prefix(word).0.is_empty();
        match self.notation {
            _ if !may_be_atom => true,
            Notation::Infix => self.starts_operand(1),
            Notation::Prefix { .. } => !word.text.contains(char::is_lowercase),
        }
    }

    fn named(&mut self) -> Result<Formula> {
        let (word, operators) = (self.word(0), self.prefix_operators());
        let quantifier =
            ["exists", "forall"].iter().position(|own| own.eq_ignore_ascii_case(word.text));
        let node = if let Some(kind) = quantifier
            && (self.peek(1) == Token::Variable
                || self.starts_operand(1) && !self.vocabulary.declares(word))
        {
            self.quantified(kind == 1)?
        } else if let Some(did) = self.did_with_arguments()? {
            did
        } else if let Some(count) = self.arguments(operators.is_some()) {
            self.call(1, 2, count)?
        } else {
            match operators.filter(|_| self.is_applied()) {
                Some(operators) if operators.is_empty() => self.negation()?,
                Some(operators) => return self.prefixed(operators),
                None => return self.single_word(),
            }
        };
        Ok(Formula::new(node, self.since(word.span)))
    }

    fn single_word(&mut self) -> Result<Formula> {
        let (word, is_atom) = (self.word(0), self.vocabulary.knows_name(self.word(0)));
        if self.peek(1) == Token::Open && self.notation == Notation::Infix {
            return Err(word.error(format!("unknown operator `{}`", word.text)).help(LETTERS));
        }
        if word.text.len() > 1 && self.binary(0).is_some() && !self.vocabulary.declares(word) {
            return Err(self.expected("an operand"));
        }
        self.take(1);
        if let Some(formula) = keyword(word).filter(|_| !is_atom) {
            return Ok(formula);
        }
        // Spot writes `GFa` for `G F a`.
        let (operators, name) = self.vocabulary.split_prefix(word);
        let atom = Formula::new(Node::Atom(self.vocabulary.name(name)?), name.span);
        Ok(apply(&letters(operators).unwrap_or_default(), atom, word.span))
    }
}

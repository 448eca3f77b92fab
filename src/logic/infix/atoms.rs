//! Atoms with arguments, `did`, and the variables of a quantifier.

use super::operators::{letters, spelt_out};
use super::parser::{Notation, Parser};
use super::tokens::Token;
use super::vocabulary::Word;
use crate::base::error::Result;
use crate::base::source::fold_case;
use crate::pddl::{Arithmetic, Did, Model, Node, Variable};

const DID: &str = "write `did(walk(hall, lab))` for one step, or `did(walk)` for any instance";
const QUANTIFIER: &str = "write `forall ?p - place: F at(?p)`";

impl Parser<'_, '_> {
    /// The number of tokens inside, if an atom such as `(on a b)` is next and not `(a U b)`.
    pub fn listed_atom(&self) -> Option<usize> {
        let count = self.names_after(0).filter(|_| self.peek(1) == Token::Word)?;
        let is_prefix = |word: Word<'_>| letters(word.text).is_some();
        let is_word = |word: Word<'_>| spelt_out(word.text).is_some();
        let words = self.words(1, count);
        // `(next a b)` is an atom, whether or not its objects are spelt right.
        let is_applied = is_word(words[0])
            && words.get(1).is_some_and(|&own| count == 2 || is_prefix(own) || is_word(own));
        let first = if self.notation == Notation::Infix { 2 } else { 1 };
        let has_operator = is_prefix(words[0])
            || is_applied
            || (first..=count).any(|at| self.binary(at).is_some());
        (self.vocabulary.knows_call(&words) || (count > 1 && !has_operator)).then_some(count)
    }

    /// Reads the atom whose words start `first` tokens ahead, and the `)` after them.
    pub fn call(&mut self, outside: usize, first: usize, count: usize) -> Result<Node> {
        let words = [self.words(0, outside), self.words(first, count)].concat();
        self.take(first + count + 1);
        match words[..] {
            [head, action] if self.is_did(head) => self.did(action, None),
            [head, action, ref arguments @ ..] if self.is_did(head) => {
                self.did(action, Some(arguments))
            }
            [head] if self.is_did(head) => Err(head.error("`did` needs an action").help(DID)),
            _ => Ok(Node::Atom(self.vocabulary.call(&words, &self.variables)?)),
        }
    }

    fn is_did(&self, word: Word<'_>) -> bool {
        word.text.eq_ignore_ascii_case("did") && !self.vocabulary.declares(word)
    }

    /// Reads `did(walk(a, b))` or `did (walk a b)`, if that is next.
    pub fn did_with_arguments(&mut self) -> Result<Option<Node>> {
        if !self.word(0).text.eq_ignore_ascii_case("did") || self.names_after(1).is_some() {
            return Ok(None);
        }
        let is_named = (self.peek(1), self.peek(2)) == (Token::Open, Token::Word);
        let count = self.names_after(3).filter(|&own| self.peek(5 + own) == Token::Close);
        match count {
            Some(count) if is_named => {
                let (action, arguments) = (self.word(2), self.words(4, count));
                self.take(6 + count);
                self.did(action, Some(&arguments)).map(Some)
            }
            _ if self.is_did(self.word(0))
                && (self.peek(1) == Token::Open || self.starts_operand(1)) =>
            {
                Err(self.word(0).error("`did` takes one action, in parentheses").help(DID))
            }
            _ => Ok(None),
        }
    }

    fn did(&mut self, action: Word<'_>, arguments: Option<&[Word<'_>]>) -> Result<Node> {
        let term = |&word: &Word<'_>| self.vocabulary.term(word, &self.variables);
        let terms = arguments.map(|all| all.iter().map(term).collect()).transpose()?;
        let did = Did::new(self.vocabulary.model(), &fold_case(action.text), terms);
        did.map(Node::Did).map_err(|error| error.at(action.source, action.span))
    }

    /// Reads a quantifier up to its colon, and brings its variables into scope.
    pub fn declare_variables(&mut self) -> Result<Vec<Variable>> {
        let Some(model) = self.vocabulary.task() else {
            return Err(self.word(0).error("a quantifier needs a domain and a problem"));
        };
        self.take(1);
        let (mut variables, outer) = (Vec::<Variable>::new(), self.variables.len());
        let mut untyped = 0;
        while variables.is_empty() || !self.accept(Token::Colon) {
            let (word, name) = (self.word(0), fold_case(self.word(0).text));
            match self.peek(0) {
                Token::Variable if self.variables[outer..].iter().any(|own| own.0 == name) => {
                    return Err(word.error(format!("the variable `{name}` is declared twice")));
                }
                Token::Variable => {
                    let kind = model.types[Model::ANY].clone();
                    variables.push(Variable { slot: self.slots, kind });
                    self.variables.push((name, self.slots));
                    self.slots += 1;
                }
                Token::Comma => {}
                Token::Arithmetic(Arithmetic::Subtract) if untyped < variables.len() => {
                    self.at += 1;
                    if self.peek(0) != Token::Word {
                        return Err(self.expected("a type").help(QUANTIFIER));
                    }
                    let name = fold_case(self.word(0).text);
                    let kind = model.types.find(&name).ok_or_else(|| {
                        let error = self.word(0).error(format!("unknown type `{name}`"));
                        error.suggest(&name, model.types.names())
                    })?;
                    for variable in &mut variables[untyped..] {
                        variable.kind = model.types[kind].clone();
                    }
                    untyped = variables.len();
                }
                _ if variables.is_empty() => {
                    return Err(self.expected("a variable").help(QUANTIFIER));
                }
                _ => return Err(self.expected("`:`").help(QUANTIFIER)),
            }
            self.at += 1;
        }
        Ok(variables)
    }
}

//! What the names in an infix formula stand for.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::spelling::{Spellings, nearby_spellings};
use super::tokens::QUOTES;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::logic::open;
use crate::pddl::sexpr::Tree;
use crate::pddl::{
    Atom, Dialect, Fluent, Formula, Function, FunctionId, Model, Predicate, PredicateId, Scope,
    Term, write,
};

const COMPARE: &str = "it is a function: compare it with a number, as in `charge(r1) >= 10`";

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub source: &'a Arc<Source>,
    pub span: Span,
}

impl Word<'_> {
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source, self.span)
    }

    /// `part`, which must be a slice of this word.
    pub fn narrow(self, part: &str) -> Self {
        let start = self.span.start as usize + (part.as_ptr().addr() - self.text.as_ptr().addr());
        let span = Span::new(start, start + part.len());
        Self { text: self.source.slice(span), source: self.source, span }
    }

    /// The names in it, however they are separated.
    pub fn split(self) -> Vec<Self> {
        let parts = self.text.split(|c| is_blank(c) || "(),;".contains(c) || QUOTES.contains(&c));
        parts.filter(|part| !part.is_empty()).map(|part| self.narrow(part)).collect()
    }
}

/// Symbols that stand for atoms, as in Plan4Past's `.map` files.
pub type AtomMap = FxHashMap<String, Atom>;

/// The variables in scope with their slots, innermost last.
type Variables = [(String, usize)];

pub enum Vocabulary<'a> {
    Task {
        model: &'a Model,
        map: &'a AtomMap,
        spellings: OnceCell<Spellings>,
    },
    /// There is no task: each new name becomes a predicate without arguments.
    Open(&'a mut Model),
}

impl<'a> Vocabulary<'a> {
    pub fn of_task(model: &'a Model, map: &'a AtomMap) -> Self {
        Self::Task { model, map, spellings: OnceCell::new() }
    }

    pub fn task(&self) -> Option<&'a Model> {
        if let Self::Task { model, .. } = self { Some(model) } else { None }
    }

    pub fn model(&self) -> &Model {
        match self {
            Self::Task { model, .. } => model,
            Self::Open(model) => model,
        }
    }

    /// Operators are upper case. With a task, a lower-case letter that is no name is one too.
    pub fn may_be_operator(&self, word: Word<'_>) -> bool {
        let is_free = |model: &Model| word.text.len() <= 2 && model.predicate(word.text).is_none();
        !word.text.contains(char::is_lowercase)
            || matches!(self, Self::Task { model, .. } if is_free(model))
    }

    pub fn knows_call(&self, words: &[Word<'_>]) -> bool {
        let Self::Task { model, .. } = self else { return false };
        let fits = |predicate: PredicateId| model.predicates[predicate].arity == words.len() - 1;
        model.predicate(&fold_case(words[0].text)).is_some_and(fits)
            && words[1..].iter().all(|word| {
                word.text.starts_with('?') || model.object(&fold_case(word.text)).is_some()
            })
    }

    /// Whether `word` may start an atom, although it reads like an operator.
    pub fn declares(&self, word: Word<'_>) -> bool {
        let name = fold_case(word.text);
        match self {
            Self::Task { model, map, .. } => {
                model.predicate(&name).is_some() || map.contains_key(&name)
            }
            Self::Open(_) => matches!(&*name, "next" | "release" | "n"),
        }
    }

    pub fn knows_function(&self, word: Word<'_>) -> bool {
        self.task().is_some_and(|model| model.function(&fold_case(word.text)).is_some())
    }

    /// Whether `word` stands for an object, and not for a number.
    pub fn is_term(&self, word: Word<'_>) -> bool {
        let is_object = |model: &Model| model.object(&fold_case(word.text)).is_some();
        let is_number = word.text.parse::<f64>().is_ok() && word.text.starts_with(char::is_numeric);
        word.text.starts_with('?')
            || self.task().is_some_and(is_object) && !is_number && !self.knows_function(word)
    }

    pub fn term(&mut self, word: Word<'_>, variables: &Variables) -> Result<Term> {
        if let Self::Open(model) = self {
            model.objects.declare(&fold_case(word.text), ());
        }
        resolve_term(self.model(), word, variables)
    }

    /// A function followed by its arguments.
    pub fn fluent(&mut self, words: &[Word<'_>], variables: &Variables) -> Result<Fluent> {
        let name = fold_case(words[0].text);
        if let Self::Open(model) = self {
            model.functions.declare(&name, Function { arity: words.len() - 1, fluent: true });
        }
        let functions = &self.model().functions;
        let Some(function) = functions.find(&name).map(FunctionId::new) else {
            let error = words[0].error(format!("unknown function `{name}`"));
            let is_number = |own: &str| functions.find(own).is_some() || own.parse::<f64>().is_ok();
            let is_difference = name.match_indices('-').any(|(at, _)| is_number(&name[..at]));
            return Err(match is_difference {
                true => error.help("to subtract, put spaces around `-`: a name may hold it"),
                false => error.suggest(&name, functions.names()),
            });
        };
        check_arity(words, functions[function].arity)?;
        let terms = words[1..].iter().map(|&word| self.term(word, variables));
        Ok(Fluent { function, terms: terms.collect::<Result<_>>()? })
    }

    /// A part of an infix formula that is in PDDL form.
    pub fn pddl(&mut self, source: &Arc<Source>, span: Span) -> Result<Formula> {
        let tree = Tree::parse_span(source, span)?;
        let root = tree.roots().next().ok_or_else(|| Error::internal("a list was not read"))?;
        if let Self::Open(model) = self {
            open::declare(model, root)?;
        }
        Scope::new(self.model(), Dialect::Temporal).formula(root)
    }

    pub fn knows_name(&self, word: Word<'_>) -> bool {
        !self.readings(&fold_case(word.text)).is_empty()
    }

    /// Splits the `F`, `G` and `X` off the front of a word that is no atom as it stands.
    pub fn split_prefix<'w>(&self, word: Word<'w>) -> (&'w str, Word<'w>) {
        let letters = word.text.len() - word.text.trim_start_matches(['F', 'G', 'X']).len();
        let is_atom = |rest: Word<'_>| match self {
            Self::Task { .. } => self.knows_name(rest),
            Self::Open(_) => {
                let digits = rest.text.strip_prefix(|c: char| c.is_ascii_lowercase());
                digits.is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
            }
        };
        let splits =
            (0..=letters.min(16)).map(|at| (&word.text[..at], word.narrow(&word.text[at..])));
        splits.into_iter().find(|&(_, rest)| letters > 0 && is_atom(rest)).unwrap_or(("", word))
    }

    pub fn quoted(&mut self, word: Word<'_>, variables: &Variables) -> Result<Atom> {
        match &word.split()[..] {
            [] => Err(word.error("expected an atom between the quotation marks")),
            [name] => self.name(*name),
            words => self.call(words, variables),
        }
    }

    /// A predicate followed by its objects.
    pub fn call(&mut self, words: &[Word<'_>], variables: &Variables) -> Result<Atom> {
        match self {
            Self::Task { model, .. } => resolve_call(model, words, variables),
            Self::Open(model) => {
                let names: Vec<_> = words.iter().map(|word| fold_case(word.text)).collect();
                let predicate = Predicate { fluent: true, ..Predicate::default() };
                let predicate =
                    PredicateId::new(model.predicates.declare(&names.join(" "), predicate));
                Ok(Atom { predicate, terms: Vec::new() })
            }
        }
    }

    /// An atom in one word, such as `on_a_b`.
    pub fn name(&mut self, word: Word<'_>) -> Result<Atom> {
        let Self::Task { model, map, .. } = *self else { return self.call(&[word], &[]) };
        let name = fold_case(word.text);
        let mut readings = self.readings(&name);
        if readings.len() > 1 {
            let show = |atom: &Atom| {
                let predicate = &model.predicates.names()[atom.predicate];
                write::call(model, predicate, atom.bind(&[], &mut Vec::new()))
            };
            let list: Vec<_> = readings.iter().map(show).collect();
            let error =
                word.error(format!("`{name}` is ambiguous: it can be {}", list.join(" or ")));
            return Err(error.help("write the one that you mean in parentheses"));
        }
        readings.pop().ok_or_else(|| {
            let error = word.error(format!("`{name}` names no atom of this task"));
            match model.predicate(&name) {
                Some(id) => {
                    let slots = " …".repeat(model.predicates[id].arity.min(9));
                    error.help(format!("it takes arguments: write `({name}{slots})`"))
                }
                None if model.function(&name).is_some() => error.help(COMPARE),
                None => {
                    error.suggest(&name, map.keys().cloned().chain(nearby_spellings(model, &name)))
                }
            }
        })
    }

    fn readings(&self, name: &str) -> Vec<Atom> {
        let Self::Task { model, map, spellings } = self else { return Vec::new() };
        if let Some(atom) = map.get(name) {
            return vec![atom.clone()];
        }
        spellings.get_or_init(|| Spellings::of(model)).readings(model, name)
    }
}

pub fn resolve_call(model: &Model, words: &[Word<'_>], variables: &Variables) -> Result<Atom> {
    let name = fold_case(words[0].text);
    let predicate = model.predicate(&name).ok_or_else(|| {
        let error = words[0].error(format!("unknown predicate `{name}`"));
        match model.function(&name) {
            Some(_) => error.help(COMPARE),
            None if model.schemas.iter().any(|schema| schema.name == name) => {
                error.help(format!("it is an action: write `did({name}(…))`"))
            }
            None => error.suggest(&name, model.predicates.names()),
        }
    })?;
    check_arity(words, model.predicates[predicate].arity)?;
    let terms = words[1..].iter().map(|&word| resolve_term(model, word, variables));
    Ok(Atom { predicate, terms: terms.collect::<Result<_>>()? })
}

fn check_arity(words: &[Word<'_>], arity: usize) -> Result<()> {
    let (name, found) = (fold_case(words[0].text), words.len() - 1);
    if arity == found {
        return Ok(());
    }
    let plural = if arity == 1 { "" } else { "s" };
    Err(words[0].error(format!("`{name}` takes {arity} argument{plural}, but has {found} here")))
}

fn resolve_term(model: &Model, word: Word<'_>, variables: &Variables) -> Result<Term> {
    let name = fold_case(word.text);
    if !name.starts_with('?') {
        return model.object(&name).map(Term::Object).ok_or_else(|| {
            word.error(format!("unknown object `{name}`")).suggest(&name, model.objects.names())
        });
    }
    let bound = variables.iter().rfind(|own| own.0 == name);
    bound.map(|own| Term::Variable(own.1)).ok_or_else(|| {
        word.error(format!("unknown variable `{name}`"))
            .help(format!("bind it with `forall {name} - TYPE: …` or `exists {name} - TYPE: …`"))
            .suggest(&name, variables.iter().map(|own| &own.0))
    })
}

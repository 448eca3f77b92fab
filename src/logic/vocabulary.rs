//! What the names in an infix formula stand for.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tokens::QUOTES;
use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::base::suggest::closest;
use crate::pddl::{Atom, Model, ObjectId, Predicate, PredicateId, Term, write};

/// Enough readings to show that a name is ambiguous.
const MAX_READINGS: usize = 8;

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

/// Names by their spelling with every `-` made `_`.
type Spellings = FxHashMap<String, Vec<usize>>;

pub enum Vocabulary<'a> {
    Task {
        model: &'a Model,
        map: &'a AtomMap,
        spellings: OnceCell<[Spellings; 2]>,
    },
    /// There is no task: each new name becomes a predicate without arguments.
    Open(&'a mut Model),
}

impl<'a> Vocabulary<'a> {
    pub fn of_task(model: &'a Model, map: &'a AtomMap) -> Self {
        Self::Task { model, map, spellings: OnceCell::new() }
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
            && words[1..].iter().all(|word| model.object(&fold_case(word.text)).is_some())
    }

    /// Whether `word` may be a name, although it reads like an operator.
    pub fn declares(&self, word: Word<'_>) -> bool {
        let name = fold_case(word.text);
        match self {
            Self::Task { model, map, .. } => {
                model.predicate(&name).is_some()
                    || model.object(&name).is_some()
                    || map.contains_key(&name)
            }
            Self::Open(_) => matches!(&*name, "next" | "release"),
        }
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

    pub fn quoted(&mut self, word: Word<'_>) -> Result<Atom> {
        match &word.split()[..] {
            [] => Err(word.error("expected an atom between the quotation marks")),
            [name] => self.name(*name),
            words => self.call(words),
        }
    }

    /// A predicate followed by its objects.
    pub fn call(&mut self, words: &[Word<'_>]) -> Result<Atom> {
        match self {
            Self::Task { model, .. } => resolve_call(model, words),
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
        let Self::Task { model, map, .. } = *self else { return self.call(&[word]) };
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
        let [predicates, objects] = spellings
            .get_or_init(|| [model.predicates.names(), model.objects.names()].map(index_spellings));
        let flat = name.replace('-', "_");
        let mut found = Vec::new();
        // Objects spelt exactly come first; other tools cannot write `-` and put `_` for it.
        for exact in [true, false] {
            let search = Split { model, objects, name, flat: &flat, exact };
            for end in search.ends(0) {
                for &predicate in predicates.get(&flat[..end]).into_iter().flatten() {
                    let mut atom =
                        Atom { predicate: PredicateId::new(predicate), terms: Vec::new() };
                    search.extend(&mut atom, end, &mut found, &mut 100_000);
                }
            }
            if !found.is_empty() {
                break;
            }
        }
        found
    }
}

fn index_spellings(names: &[String]) -> Spellings {
    let mut index = Spellings::default();
    for (id, name) in names.iter().enumerate() {
        index.entry(name.replace('-', "_")).or_default().push(id);
    }
    index
}

/// The ways to cut the rest of a name into objects.
struct Split<'a> {
    model: &'a Model,
    objects: &'a Spellings,
    name: &'a str,
    flat: &'a str,
    exact: bool,
}

impl Split<'_> {
    /// Where a part that starts at `start` may end.
    fn ends(&self, start: usize) -> impl Iterator<Item = usize> {
        let separators = self.flat[start..].match_indices('_').map(move |(at, _)| start + at);
        separators.chain([self.flat.len()]).take(64)
    }

    fn extend(&self, atom: &mut Atom, at: usize, found: &mut Vec<Atom>, patience: &mut u32) {
        let complete = atom.terms.len() == self.model.predicates[atom.predicate].arity;
        if complete || at == self.name.len() {
            found.extend((complete && at == self.name.len()).then(|| atom.clone()));
            return;
        }
        for end in self.ends(at + 1) {
            for &object in self.objects.get(&self.flat[at + 1..end]).into_iter().flatten() {
                let fits =
                    !self.exact || self.model.objects.names()[object] == self.name[at + 1..end];
                if fits && found.len() < MAX_READINGS && *patience > 0 {
                    *patience -= 1;
                    atom.terms.push(Term::Object(ObjectId::new(object)));
                    deep(|| self.extend(atom, end, found, patience));
                    atom.terms.pop();
                }
            }
        }
    }
}

pub fn resolve_call(model: &Model, words: &[Word<'_>]) -> Result<Atom> {
    let name = fold_case(words[0].text);
    let predicate = model.predicate(&name).ok_or_else(|| {
        words[0]
            .error(format!("unknown predicate `{name}`"))
            .suggest(&name, model.predicates.names())
    })?;
    let (arity, found) = (model.predicates[predicate].arity, words.len() - 1);
    if arity != found {
        let plural = if arity == 1 { "" } else { "s" };
        return Err(words[0]
            .error(format!("`{name}` takes {arity} argument{plural}, but has {found} here")));
    }
    let object = |word: &Word<'_>| {
        let name = fold_case(word.text);
        let unknown =
            || word.error(format!("unknown object `{name}`")).suggest(&name, model.objects.names());
        model.object(&name).map(Term::Object).ok_or_else(unknown)
    };
    Ok(Atom { predicate, terms: words[1..].iter().map(object).collect::<Result<_>>()? })
}

/// For each predicate, the atom that is spelt most like `name`, chosen one object at a time.
fn nearby_spellings(model: &Model, name: &str) -> Vec<String> {
    let prefix = |like: &str| name.chars().take(like.chars().count()).collect::<String>();
    let spell = |(id, predicate): (usize, &String)| {
        closest(&prefix(predicate), [predicate])?;
        (0..model.predicates[id].arity).try_fold(predicate.clone(), |text, position| {
            let is_last = position + 1 == model.predicates[id].arity;
            let longer = model.objects.names().iter().map(|object| format!("{text}_{object}"));
            longer.min_by_key(|candidate| {
                let typed = if is_last { name.to_owned() } else { prefix(candidate) };
                (strsim::osa_distance(&typed, candidate), std::cmp::Reverse(candidate.len()))
            })
        })
    };
    // No near miss has more objects than the name has letters.
    let fits = |&(id, _): &(usize, _)| name.len() <= 200 && model.predicates[id].arity < name.len();
    model.predicates.names().iter().enumerate().filter(fits).filter_map(spell).collect()
}

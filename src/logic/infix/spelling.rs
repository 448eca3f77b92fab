//! Atoms in one word, such as `on_a_b`, whose names may hold `_` and `-` themselves.

use rustc_hash::FxHashMap;

use crate::base::deep;
use crate::base::suggest::closest;
use crate::pddl::{Atom, Model, ObjectId, PredicateId, Term};

/// Enough readings to show that a name is ambiguous.
const MAX_READINGS: usize = 8;

/// Names by their spelling with every `-` made `_`.
type Index = FxHashMap<String, Vec<usize>>;

pub struct Spellings {
    predicates: Index,
    objects: Index,
}

impl Spellings {
    pub fn of(model: &Model) -> Self {
        Self { predicates: index(model.predicates.names()), objects: index(model.objects.names()) }
    }

    /// The atoms that `name` can stand for.
    pub fn readings(&self, model: &Model, name: &str) -> Vec<Atom> {
        let Self { predicates, objects } = self;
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

fn index(names: &[String]) -> Index {
    let mut index = Index::default();
    for (id, name) in names.iter().enumerate() {
        index.entry(name.replace('-', "_")).or_default().push(id);
    }
    index
}

/// The ways to cut the rest of a name into objects.
struct Split<'a> {
    model: &'a Model,
    objects: &'a Index,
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

/// For each predicate, the atom that is spelt most like `name`, chosen one object at a time.
pub fn nearby_spellings(model: &Model, name: &str) -> Vec<String> {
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

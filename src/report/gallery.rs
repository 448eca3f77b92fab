//! The automata that show a goal: the whole DFA if it is small enough, else one for each conjunct.

use super::text::infix;
use crate::automaton::{Explicit, Size, Translator};
use crate::base::error::Result;
use crate::check::piece::Piece;
use crate::logic::Goal;
use crate::pddl::{Model, Proposition, write};
use crate::task::{Expr, FactId};

/// A product that is larger than this is harder to read than its conjuncts side by side.
pub const FOR_PEOPLE: Size = Size { states: 16, edges: 48 };
pub const FOR_PROGRAMS: Size = Size { states: 1_000, edges: 20_000 };
const MAX_LISTED: usize = 12;

pub struct Exhibit {
    /// Its conjuncts, a line each, or which part of a conjunct it is.
    pub title: String,
    /// `None` if it is too large to build.
    pub automaton: Option<Explicit>,
}

/// The goal holds on the traces that all exhibits accept.
pub struct Gallery {
    pub exhibits: Vec<Exhibit>,
    /// Whether the only exhibit is the DFA of the whole goal.
    pub is_whole: bool,
    /// Whether it stops short of the last conjunct.
    pub is_cut: bool,
    /// Whether they are Büchi automata, which read infinite traces and need not be deterministic.
    pub is_forever: bool,
    pub atoms: Vec<Proposition>,
    pub names: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Choice {
    /// The size up to which conjuncts are shown together.
    pub limit: Size,
    pub per_conjunct: bool,
    pub max_exhibits: usize,
}

impl Gallery {
    pub fn new(
        model: &Model,
        goal: &Goal,
        mut translator: Translator<'_>,
        Choice { limit, per_conjunct, max_exhibits }: Choice,
    ) -> Result<Self> {
        let pieces: Vec<_> = goal.conjuncts.iter().map(Piece::whole).collect();
        let mut exhibits = Vec::new();
        translator.survey(&goal.conjuncts)?;
        if (!per_conjunct || pieces.is_empty())
            && let Some(whole) = translator.whole(&goal.conjuncts, limit)?
        {
            let title = listed(model, &pieces);
            exhibits.push(Exhibit { title, automaton: Some(whole) });
        }
        let mut is_whole = !exhibits.is_empty();
        let mut pending: Vec<_> = pieces.into_iter().rev().filter(|_| !is_whole).collect();
        while let Some(piece) = pending.pop_if(|_| exhibits.len() < max_exhibits) {
            let (conjuncts, title) = (std::slice::from_ref(&piece.conjunct), piece.text(model));
            if let Some(automaton) = translator.whole(conjuncts, limit)? {
                exhibits.push(Exhibit { title, automaton: Some(automaton) });
            } else if let Some(inner) = piece.opened() {
                pending.extend(inner.into_iter().rev());
            } else {
                let room = if limit.fits(FOR_PROGRAMS) { FOR_PROGRAMS } else { limit };
                let parts = translator.parts(conjuncts, room)?;
                let count = parts.len();
                exhibits.extend(parts.into_iter().zip(1..).map(|(automaton, number)| {
                    let which = format!("part {number} of {count} of {title}");
                    Exhibit { title: if count == 1 { title.clone() } else { which }, automaton }
                }));
            }
        }
        let is_cut = !pending.is_empty() || exhibits.len() > max_exhibits;
        is_whole |= exhibits.len() == 1 && !is_cut;
        exhibits.truncate(max_exhibits);
        let names = translator.atoms.iter().map(|atom| name(model, atom)).collect();
        let is_forever = translator.is_forever();
        Ok(Self { exhibits, is_whole, is_cut, is_forever, atoms: translator.atoms, names })
    }

    /// A guard in the syntax of `--goal`, in chunks between which a line may break.
    pub fn guard(&self, guard: &Expr) -> Vec<String> {
        infix(guard, ["false", "true"], &|fact: FactId| self.names[fact].clone())
    }
}

/// The conjuncts on a line each, as they may be in different syntaxes.
fn listed(model: &Model, pieces: &[Piece]) -> String {
    let mut lines: Vec<_> = pieces.iter().take(MAX_LISTED).map(|piece| piece.text(model)).collect();
    lines.extend((pieces.len() > MAX_LISTED).then(|| "…".into()));
    if lines.is_empty() { "true".into() } else { lines.join("\n") }
}

/// A goal without a task has plain propositions, which need no parentheses.
fn name(model: &Model, atom: &Proposition) -> String {
    let Proposition::Atom(atom) = atom else { return write::proposition(model, atom) };
    let predicate = &model.predicates.names()[atom.predicate];
    if model.domain_name.is_empty() && atom.arguments.is_empty() && !predicate.contains(' ') {
        predicate.clone()
    } else {
        write::ground_atom(model, atom)
    }
}

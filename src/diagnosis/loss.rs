//! Where a trace loses a conjunct that it does not satisfy. The verdict is not at stake here: it
//! comes from direct evaluation, and the automata only say when.

use std::time::Duration;

use crate::automaton::{Size, Translator};
use crate::base::control::{Control, Supervision};
use crate::base::error::Result;
use crate::check::piece::Piece;
use crate::check::world::World;
use crate::logic::Conjunct;
use crate::logic::evaluate::{Trace, satisfies};
use crate::pddl::{Proposition, Snapshot, write};

const LIMIT: Size = Size { states: 256, edges: 2_000 };
/// The verdict must not wait long for its wording. Past these, no step is named.
const PATIENCE: Duration = Duration::from_secs(3);
const MAX_SUBFORMULAS: usize = 2_500;
/// Of this many failed pieces, the one that is lost first is reported.
const MAX_COMPARED: usize = 32;
const MAX_CHANGES: usize = 6;

/// States are counted from zero, so state `n` is the one after `n` steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum When {
    /// No continuation from this state satisfies it.
    Violated(usize),
    /// A plan that ended just before this state would have satisfied it, and no longer one does.
    Reopened(usize),
    /// No prefix of the plan satisfies it.
    NeverMet,
    /// Its automaton is too large to tell.
    Unknown,
}

impl When {
    pub fn state(self) -> Option<usize> {
        match self {
            Self::Violated(state) | Self::Reopened(state) => Some(state),
            Self::NeverMet | Self::Unknown => None,
        }
    }
}

pub struct Loss {
    pub piece: Piece,
    pub when: When,
    /// Whether its conjunct speaks of the first state alone.
    pub is_bare: bool,
    /// The piece's atoms that changed on the way into that state, such as `(at pit) true`.
    pub changes: Vec<String>,
}

/// The piece that is lost first. The trace does not satisfy the first of `conjuncts`.
pub fn first(
    world: &World<'_>,
    statics: Option<&Snapshot>,
    conjuncts: &[Conjunct],
) -> Result<Loss> {
    let patience = Control::start(Supervision { time_limit: Some(PATIENCE), ..Default::default() });
    let inquest = Inquest { statics, world, patience };
    let (mut first, mut compared) = (inquest.first_loss(&conjuncts[0])?, 1);
    for conjunct in &conjuncts[1..] {
        if compared < MAX_COMPARED && !satisfies(world, conjunct, world.control)? {
            first = std::cmp::min_by_key(first, inquest.first_loss(conjunct)?, |loss| loss.when);
            compared += 1;
        }
    }
    Ok(first)
}

struct Inquest<'a> {
    statics: Option<&'a Snapshot>,
    world: &'a World<'a>,
    /// Limits the work on automata.
    patience: Control,
}

impl Inquest<'_> {
    /// The piece of a failed conjunct that is lost first.
    fn first_loss(&self, conjunct: &Conjunct) -> Result<Loss> {
        let (whole, mut losses) = (Piece::whole(conjunct), Vec::new());
        for piece in whole.opened().into_iter().flatten() {
            if losses.len() < MAX_COMPARED
                && !satisfies(self.world, &piece.conjunct, self.world.control)?
            {
                losses.push(self.loss(piece, conjunct));
            }
        }
        Ok(losses
            .into_iter()
            .min_by_key(|loss| loss.when)
            .unwrap_or_else(|| self.loss(whole, conjunct)))
    }

    fn loss(&self, piece: Piece, of: &Conjunct) -> Loss {
        let model = self.world.model;
        let mut translator = match self.statics {
            Some(init) => Translator::with_statics(model, init, &self.patience),
            None => Translator::free(model, &self.patience),
        };
        let when = self.when(&piece.conjunct, &mut translator).unwrap_or(When::Unknown);
        let change = |atom: &Proposition| {
            let state = when.state().filter(|&state| state > 0)?;
            let values = self.world.timeline(atom.as_leaf());
            let name = || format!("{} {}", write::proposition(model, atom), values[state]);
            (values[state] != values[state - 1]).then(name)
        };
        let changes = translator.atoms.iter().filter_map(change).take(MAX_CHANGES).collect();
        Loss { piece, when, is_bare: of.is_bare(), changes }
    }

    fn when(&self, conjunct: &Conjunct, translator: &mut Translator<'_>) -> Result<When> {
        let conjuncts = std::slice::from_ref(conjunct);
        if translator.survey(conjuncts)? > MAX_SUBFORMULAS {
            return Ok(When::Unknown);
        }
        let automata = match translator.whole(conjuncts, LIMIT)? {
            Some(whole) => vec![Some(whole)],
            None => translator.parts(conjuncts, LIMIT)?,
        };
        let (mut accepted, mut deaths) = (vec![true; self.world.states()], Vec::new());
        for automaton in automata.iter().flatten() {
            let run = automaton.run(self.world, &translator.atoms);
            deaths.extend(run.iter().position(|&state| !automaton.is_live(state)));
            for (all, &state) in accepted.iter_mut().zip(&run) {
                *all &= automaton.states[state].accepting;
            }
        }
        Ok(match (deaths.into_iter().min(), accepted.iter().rposition(|&all| all)) {
            (Some(state), _) => When::Violated(state),
            _ if automata.iter().any(Option::is_none) => When::Unknown,
            (None, None) => When::NeverMet,
            (None, Some(state)) if state + 1 < accepted.len() => When::Reopened(state + 1),
            (None, Some(_)) => When::Unknown,
        })
    }
}

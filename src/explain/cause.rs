//! Whether an unsolvable goal fails by itself, by the initial state, or by the actions.

use crate::api::Run;
use crate::automaton::{Size, Translator, Vigil, accept_together};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::evaluate::Trace;
use crate::logic::{Conjunct, Goal};
use crate::task::{Expr, FactId, Literal};

pub const LIMIT: Size = Size { states: 4_096, edges: 50_000 };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// No sequence of states satisfies the conjuncts, whatever the task.
    Contradiction,
    /// None that starts in the initial state does, whatever the actions.
    InitialState,
    /// Some sequence from the initial state does, but the actions cannot produce one.
    Domain,
}

/// `None` if the automata are too large to tell.
pub fn find(run: &Run<'_>, conjuncts: &[Conjunct], control: &Control) -> Result<Option<Cause>> {
    if run.options.forever {
        return for_ever(run, conjuncts, control);
    }
    let mut translator = Translator::free(&run.task.model, control);
    let parts = translator.parts(conjuncts, LIMIT)?;
    // Leaving out a part that is too large keeps a proof of emptiness valid, but not a witness.
    let built: Vec<_> = parts.iter().flatten().collect();
    let (atoms, world) = (&translator.atoms, run.world(control)?);
    if run.past.is_some() {
        // The history has its part in any other cause.
        let is_possible = accept_together(&built, atoms.len(), &Expr::True, control)?;
        return Ok((is_possible == Some(false)).then_some(Cause::Contradiction));
    }
    let initially =
        |fact: FactId| Literal::new(fact, world.timeline(atoms[fact].as_leaf())[0]).into();
    let initial = Expr::and(FactId::all(atoms.len()).map(initially));
    let from_initial = accept_together(&built, atoms.len(), &initial, control)?;
    if from_initial == Some(true) {
        return Ok((built.len() == parts.len()).then_some(Cause::Domain));
    }
    Ok(match accept_together(&built, atoms.len(), &Expr::True, control) {
        Ok(Some(false)) => Some(Cause::Contradiction),
        _ => from_initial.map(|_| Cause::InitialState),
    })
}

fn for_ever(run: &Run<'_>, conjuncts: &[Conjunct], control: &Control) -> Result<Option<Cause>> {
    let mut vigil = Vigil::new(&Goal { conjuncts: conjuncts.to_vec() }, control)?;
    if vigil.lost().is_some() {
        return Ok(Some(Cause::Contradiction));
    } else if run.past.is_some() {
        return Ok(None);
    }
    let world = run.world(control)?;
    vigil.read(|proposition| world.is_true(proposition.as_leaf()))?;
    Ok(vigil
        .lost()
        .map_or(vigil.is_exact().then_some(Cause::Domain), |_| Some(Cause::InitialState)))
}

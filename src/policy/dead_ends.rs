//! States without a policy, and the moves that may lead into them.
//!
//! A move is forbidden only where one of its outcomes is fatal or a dead end, so no policy makes it.
//! A state from which the core finds no plan with the other moves is therefore a dead end too.

use rustc_hash::FxHashSet;

use super::region::{Allowed, Death, Region};
use super::regression::Regression;
use crate::automaton::{FactorId, PartialState, Product};
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::work;
use crate::task::{Action, ActionId, GroundTask, Literal, Mutexes};
use crate::tide::Core;

#[derive(Default)]
pub struct DeadEnds {
    /// Each region, and whether it is more than one state.
    regions: Vec<(Region, bool)>,
    /// The dead ends that have been regressed through all actions.
    spread: FxHashSet<PartialState>,
    /// Whether moves have been forbidden since the core's heuristics were built.
    is_stale: bool,
    /// Whether any outcome has turned out to be fatal or a dead end.
    pub is_wary: bool,
    /// The outcomes that a strong policy cannot count on, by action. Empty for other policies.
    is_withheld: Vec<bool>,
}

/// What is wrong with an outcome.
pub struct Doom {
    /// Its witness is the state after the outcome.
    pub region: Region,
    pub is_fatal: bool,
    is_general: bool,
}

impl DeadEnds {
    /// A strong policy meets the goal even if each action always has the outcome that adds least,
    /// so a state from which those outcomes cannot is a dead end.
    pub fn expect_the_worst(&mut self, task: &GroundTask) {
        let adds = |&own: &ActionId| {
            task.actions[own].possible_effects().filter(|effect| effect.is_positive()).count()
        };
        self.is_withheld.clear();
        while self.is_withheld.len() < task.actions.len() {
            let outcomes = task.outcomes(ActionId::new(self.is_withheld.len()));
            let worst = outcomes.clone().min_by_key(adds);
            self.is_withheld.extend(outcomes.map(|own| Some(own) != worst));
        }
        self.is_wary = true;
    }

    pub fn contains(&self, product: &Product<'_>, state: &[Word]) -> bool {
        self.regions.iter().any(|own| own.0.contains(product, state))
    }

    /// Notes a state that the core has searched out.
    pub fn add(&mut self, product: &Product<'_>, state: &[Word]) {
        self.regions.push((Region::exactly(product, state.to_vec()), false));
    }

    /// Whether the relaxation shows that `state` is a dead end. If so, it is noted with all like it.
    pub fn detect(
        &mut self,
        core: &Core<'_>,
        regression: &Regression<'_>,
        state: &[Word],
        control: &Control,
    ) -> Result<bool> {
        let may_happen = |own: ActionId| self.is_withheld.get(own.index()) != Some(&true);
        let Some(found) = core.dead_end(state, may_happen, control)? else { return Ok(false) };
        control.mark("dead end generalized");
        let (product, mut region) =
            (core.product(), Region::around(core.product().task, state.to_vec()));
        found.facts.iter().for_each(|&fact| regression.fix(&mut region, fact));
        for id in product.factor_ids() {
            if found.lazy == Some(id) || found.excluded.iter().any(|own| own.0 == id) {
                let is_in = |own| found.excluded.binary_search(&(id, own)).is_err();
                let allowed = Allowed::passing(
                    product,
                    id,
                    product.factor_state(state, id),
                    Death::Counts,
                    is_in,
                );
                region.automata.extend(allowed.map(|allowed| (id, allowed)));
            }
        }
        self.regions.push((region, true));
        Ok(true)
    }

    /// `None` unless the outcome is fatal, or leads to a dead end that is known.
    pub fn doom(&self, product: &Product<'_>, state: &[Word], outcome: ActionId) -> Option<Doom> {
        let mut witness = Vec::new();
        if product.outcome(state, outcome, &mut witness) {
            let (known, is_general) =
                self.regions.iter().find(|own| own.0.contains(product, &witness))?;
            let region = Region { witness, ..known.clone() };
            return Some(Doom { region, is_fatal: false, is_general: *is_general });
        }
        let dies = |&id: &FactorId| {
            product.factors[id].step(product.factor_state(state, id), &witness).is_none()
        };
        let dying = product.factor_ids().find(dies);
        // Without a dying factor a number has overflowed, and the product refuses all proofs.
        let mut region = Region::around(product.task, witness);
        region.automata.extend(dying.map(|id| (id, Allowed::Among([].into()))));
        Some(Doom { region, is_fatal: true, is_general: dying.is_some() })
    }

    /// Whether some outcome of `action` is doomed in `state`. If so, the action is forbidden there,
    /// and wherever else it and other actions can be seen to end in the same way.
    pub fn rules_out(
        &mut self,
        core: &mut Core<'_>,
        regression: &mut Regression<'_>,
        state: &[Word],
        action: ActionId,
        control: &Control,
    ) -> Result<bool> {
        let (product, task) = (core.product(), core.product().task);
        if product.restrictions.forbids(state, action) {
            return Ok(true);
        }
        control.charge(product.step_work() + work::COMPARISON * self.regions.len())?;
        let doomed = |outcome| Some((outcome, self.doom(product, state, outcome)?));
        let Some((outcome, mut doom)) = task.outcomes(action).find_map(doomed) else {
            return Ok(false);
        };
        self.is_wary = true;
        let mut before = Region::around(task, state.to_vec());
        if !doom.is_general {
            let states = Region::exactly(product, state.to_vec()).partial_state(product);
            self.forbid(core, action, states);
            return Ok(true);
        }
        before.automata = regression.automata(product, state, &mut doom.region, Death::Counts);
        regression.effects(&task.actions[outcome], &doom.region, &mut before);
        let mut own = before.partial_state(product);
        let after = PartialState {
            automata: own.automata.clone(),
            excluded: own.excluded.clone(),
            ..doom.region.partial_state(product)
        };
        let literals = unimplied(product.mutexes(), &task.actions[action], &own.literals, &[]);
        let is_plain = doom.region.mask[task.fact_words()..].iter().all(|&word| word == 0);
        if is_plain && self.spread.insert(after.clone()) {
            self.spread(core, &doom.region, &after, control)?;
        }
        if !core.product().restrictions.forbids(state, action) {
            own.literals = literals.unwrap_or(own.literals);
            self.forbid(core, action, own);
        }
        Ok(true)
    }

    /// Forbids each action with several outcomes where one of them brings about `dead`. That has the
    /// literals of `region`, and the states of the factors before the step.
    fn spread(
        &mut self,
        core: &mut Core<'_>,
        region: &Region,
        dead: &PartialState,
        control: &Control,
    ) -> Result<()> {
        let task = core.product().task;
        let matters = |effect: &Literal| region.fixes(effect.fact());
        for (id, outcome) in ActionId::all(task.actions.len()).zip(&task.actions) {
            let (product, mut effects) =
                (core.product(), outcome.effects.iter().copied().filter(matters));
            let leads_there = task.outcomes(id).nth(1).is_some()
                && product.is_relevant(id)
                && effects.clone().next().is_some()
                && effects.all(|effect| effect.holds(&region.witness))
                && !outcome.conditional.iter().flat_map(|own| &own.effects).any(matters);
            control.charge(
                work::LOOKUP + if leads_there { work::COMPARISON * dead.literals.len() } else { 0 },
            )?;
            if leads_there
                && let Some(literals) =
                    unimplied(product.mutexes(), outcome, &dead.literals, &outcome.effects)
            {
                control.mark("dead end spread");
                let states = PartialState { literals, ..dead.clone() };
                self.forbid(core, id, states);
            }
        }
        Ok(())
    }

    /// No policy of the kind may take `action` in these states.
    pub fn forbid(&mut self, core: &mut Core<'_>, action: ActionId, states: PartialState) {
        self.is_stale = true;
        for outcome in core.product().task.outcomes(action) {
            core.forbid(outcome, states.clone());
        }
    }

    /// Lets the core's heuristics know of all that is forbidden.
    pub fn refresh(&mut self, core: &mut Core<'_>) {
        if std::mem::take(&mut self.is_stale) {
            core.refresh();
        }
    }
}

/// The literals, other than those `granted`, that the precondition of `action` leaves open in a
/// reachable state. `None` if it contradicts one.
fn unimplied(
    mutexes: &Mutexes,
    action: &Action,
    literals: &[Literal],
    granted: &[Literal],
) -> Option<Vec<Literal>> {
    let held = action.required.iter().filter(|own| own.is_positive());
    let mut groups: Vec<_> = held.flat_map(|own| mutexes.groups_of(own.fact())).collect();
    groups.sort_unstable();
    let mut open = Vec::new();
    for &literal in literals.iter().filter(|own| granted.binary_search(own).is_err()) {
        let required = action.required.binary_search_by_key(&literal.fact(), |own| own.fact());
        let is_excluded = || {
            mutexes.groups_of(literal.fact()).iter().any(|own| groups.binary_search(&own).is_ok())
        };
        match required {
            Ok(at) if action.required[at] != literal => return None,
            Ok(_) => {}
            Err(_) if !is_excluded() => open.push(literal),
            Err(_) if literal.is_positive() => return None,
            Err(_) => {}
        }
    }
    Some(open)
}

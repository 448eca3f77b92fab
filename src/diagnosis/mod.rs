//! A plan's fault in words. The verdict is `check`'s; automata only tell at which step it was lost.

mod loss;

use loss::{Loss, When};

use crate::base::error::Result;
use crate::check::validate::Fault;
use crate::check::world::World;
use crate::logic::Goal;
use crate::pddl::{Snapshot, write};

pub struct Diagnosis {
    /// `action`, `precondition`, `goal` or `loop`.
    pub kind: &'static str,
    /// The step to blame, counted from one. Zero is the initial state.
    pub step: Option<usize>,
    /// The ground precondition that is false, or the part of the goal that is lost.
    pub condition: Option<String>,
    pub message: String,
}

/// `world` has stopped at `fault`, and `next` is the step that it could not take, if any.
/// `statics` gives the facts that no action changes, unless an observation has changed some.
pub fn diagnose(
    world: &World<'_>,
    statics: Option<&Snapshot>,
    goal: &Goal,
    fault: &Fault,
    next: Option<impl std::fmt::Display>,
) -> Result<Diagnosis> {
    let kind = match fault {
        Fault::NoSuchAction { .. } => "action",
        Fault::Precondition { .. } | Fault::Undefined { .. } => "precondition",
        Fault::Goal { conjunct } => {
            let loss = loss::first(world, statics, &goal.conjuncts[*conjunct..])?;
            let (step, condition) = (loss.when.state(), Some(loss.piece.text(world.model)));
            return Ok(Diagnosis { kind: "goal", step, condition, message: worded(world, &loss) });
        }
    };
    let step = fault.step().unwrap_or_default() + 1;
    let subject = format!("step {step} {}", next.map(|own| own.to_string()).unwrap_or_default());
    let message = fault.describe(world.model, goal, &subject);
    Ok(Diagnosis { kind, step: Some(step), condition: fault.condition(world.model, goal), message })
}

/// The step that led to `state`, as in `step 3 (walk hall lab)`.
pub fn step_into(world: &World<'_>, state: usize) -> String {
    let Some((schema, arguments)) = world.chronicle.step_into(state) else {
        return "the initial state".into();
    };
    let name = &world.model.schemas[schema].name;
    format!("step {state} {}", write::call(world.model, name, arguments))
}

fn worded(world: &World<'_>, loss: &Loss) -> String {
    let (file, line, column) = loss.piece.location();
    let part = format!("{} ({file}:{line}:{column})", loss.piece.text(world.model));
    let cause = match &loss.changes[..] {
        [] => String::new(),
        changes => format!(", which makes {}", changes.join(" and ")),
    };
    let end = match world.now() {
        0 => "in the initial state".into(),
        steps => format!("after step {steps}"),
    };
    match loss.when {
        When::Violated(0) if loss.is_bare => format!(
            "{part} is false in the initial state; to ask for it in the last state, write \
             `(at end …)` around it"
        ),
        When::Violated(0) => format!("{part} is already lost in the initial state"),
        When::Violated(state) => format!("{part} is lost at {}{cause}", step_into(world, state)),
        When::Reopened(state) => format!(
            "{part} is unmet when the plan ends, {end}; it last held before {}{cause}",
            step_into(world, state)
        ),
        When::NeverMet => format!("{part} is still unmet when the plan ends, {end}"),
        When::Unknown => format!("{part} does not hold on the trace that ends {end}"),
    }
}

//! A run for a plan that never ends.

use super::stage::{Stage, timed};
use crate::api::outcome::{Outcome, Plan, Status};
use crate::automaton::{Buchi, SetId, Vigil};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::work;
use crate::check::lasso;
use crate::check::read::Step;
use crate::forever::{self, Answer, Lasso, Patrol, Position};
use crate::logic::{Conjunct, Goal};
use crate::pddl::{Formula, Node, Operator};
use crate::task::{ActionId, FactId};
use crate::tide::{Engine, Found, Record, Segment};

/// What a finite run without a plan spends on looking for one that never ends: some milliseconds.
const HINT_WORK: u64 = 3_000_000;

pub fn solve(stage: Stage<'_>, record: &mut Record, outcome: &mut Outcome) -> Result<Status> {
    let Stage { goal, control, .. } = stage;
    goal.check_endless()?;
    let Engine::Embedded(planner) = stage.engine else {
        return Err(Error::unsupported(
            "an external planner (`--planner`) cannot be used together with `--forever`",
        ));
    };
    let patrol = match timed(&mut outcome.stats.automaton_time, || patrol(stage, control))? {
        Ok(patrol) => patrol,
        Err(origins) => {
            stage.refuted(origins, outcome);
            return Ok(Status::Unsolvable);
        }
    };
    let stats = &mut outcome.stats;
    let answer = timed(&mut stats.search_time, || forever::solve(&patrol, control, record));
    stats.automaton_states = patrol.automata.iter().map(|own| own.state_count() as u64).sum();
    Ok(match answer? {
        Answer::Lasso(lasso) => {
            let plan = timed(&mut stats.validate_time, || validated(stage, &lasso, planner.name()));
            outcome.plan = Some(plan?);
            Status::Solved
        }
        Answer::Unsolvable(proof) => {
            stage.blame(proof, outcome);
            Status::Unsolvable
        }
        Answer::Unknown => Status::Unknown,
    })
}

/// Gives the conjuncts to blame instead, if they are lost before the first step.
fn patrol<'a>(stage: Stage<'a>, control: &Control) -> Result<Result<Patrol<'a>, Vec<usize>>> {
    let Stage { model, goal, task, start, engine, .. } = stage;
    let mut standing = Vec::new();
    if let Some(past) = stage.past {
        let mut vigil = Vigil::new(goal, control)?;
        for state in 0..=past.now() {
            control.charge(work::RECORD)?;
            vigil.read(|proposition| past.was_true(model, state, proposition.as_leaf()))?;
        }
        if let Some(origins) = vigil.lost() {
            return Ok(Err(origins));
        }
        standing = vigil.resumed(task)?;
    } else {
        for automaton in Buchi::split(goal, |leaf| task.facts.resolve(leaf), control)? {
            match automaton.step(SetId::INITIAL, start)? {
                Some(set) => standing.push((automaton, set)),
                None => return Ok(Err(automaton.origins)),
            }
        }
    }
    let (automata, sets) = standing.into_iter().unzip();
    let is_record = |&fact: &FactId| task.facts.atom(fact).0.index() >= model.predicates.len();
    Ok(Ok(Patrol {
        model,
        task,
        goal,
        automata,
        start: Position { state: start.to_vec(), sets },
        engine,
        settings: &stage.options.settings,
        records: FactId::all(task.facts.atom_count()).filter(is_record).collect(),
        mutexes: Default::default(),
    }))
}

/// Checks the very text that will be printed. A plan in hand is not lost to a limit.
fn validated(stage: Stage<'_>, lasso: &Lasso, planner: &str) -> Result<Plan> {
    let (Lasso { prefix, cycle, method }, unlimited) = (lasso, Control::default());
    let (mut world, mut steps) = (stage.world(&unlimited)?, Vec::new());
    let mut execute = |world: &mut crate::check::world::World<'_>, part: &[ActionId]| {
        let names = Vec::from_iter(part.iter().map(|&action| stage.task.action_name(action)));
        let parsed = Vec::from_iter(names.iter().filter_map(|name| Step::from_pddl(name)));
        steps.extend(names);
        let schemas = part.iter().map(|&action| stage.task.actions[action].schema.index());
        world.execute_as(&Goal::default(), &parsed, schemas).map(|fault| fault.is_none())
    };
    let (arrives, anchor) = (execute(&mut world, prefix)?, world.changeable());
    if !arrives
        || !execute(&mut world, cycle)?
        || lasso::judge(&world, stage.goal, &anchor, cycle.len())?.is_some()
    {
        return Err(Error::internal("the plan that was found fails validation, and is withheld"));
    }
    let whole = Found::whole([&prefix[..], cycle].concat(), planner);
    let parts =
        [(prefix, "the start of the loop"), (cycle, "the same state, with every duty done")];
    let segments = parts.iter().filter(|part| !part.0.is_empty()).map(|(part, goal)| Segment {
        goal: (*goal).into(),
        steps: part.len(),
        ..whole.segments[0].clone()
    });
    let found = Found { method: *method, segments: segments.collect(), ..whole };
    Ok(Plan::new(steps, &world, found)?.looping(prefix.len(), &world))
}

/// For a goal that has no finite plan: a note, if that is only because finite traces end.
pub fn hint(stage: Stage<'_>) -> Option<Error> {
    let Stage { goal, engine, control, .. } = stage;
    let conjunct = goal.conjuncts.iter().find(|own| renews(&own.formula))?;
    goal.check_endless().ok()?;
    let search = |control: &Control| match patrol(stage, control)? {
        Ok(patrol) => forever::find(&patrol, control, &mut Record::default()),
        Err(_) => Ok(Answer::Unsolvable(Default::default())),
    };
    let answer = match engine {
        Engine::Embedded(_) => control.within(HINT_WORK, search).ok()?,
        Engine::External { .. } => None,
    };
    let (conjunct, message) = match answer {
        Some(Answer::Lasso(_)) => (conjunct, "this goal has no plan only because plans end"),
        Some(Answer::Unsolvable(_)) => return None,
        _ => (
            goal.conjuncts.iter().find(|own| is_recurrence(own))?,
            "plans end, so this asks for its condition in the last state",
        ),
    };
    let note = Error::input(message).at(&conjunct.source, conjunct.formula.span);
    Some(note.help("`--forever` looks for a plan with a loop that repeats without end"))
}

/// Whether it may ask for something later, again and again.
fn renews(formula: &Formula) -> bool {
    use Operator::*;
    formula.walk().any(|(part, positive)| match (part.node(), positive) {
        (Node::Temporal(SometimeAfter | AlwaysWithin(_), _), true) => true,
        (Node::Temporal(Always | Release | WeakUntil, operands), true)
        | (Node::Temporal(Eventually | Until, operands), false) => {
            operands.iter().any(Formula::has_future)
        }
        _ => false,
    })
}

/// Whether it has a `G F`.
fn is_recurrence(conjunct: &Conjunct) -> bool {
    let is = |wanted, own: &Formula| matches!(own.node(), Node::Temporal(op, _) if *op == wanted);
    conjunct.formula.walk().any(|(part, positive)| {
        positive
            && is(Operator::Always, part)
            && is(Operator::Eventually, &part.node().operands()[0])
    })
}

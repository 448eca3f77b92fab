//! Reading the initial state, the goal, the constraints and the metric.

use super::condition::{Dialect, Scope};
use super::declarations::TOTAL_COST;
use super::definition::Definition;
use super::model::{Metric, Model, Preference, Sourced};
use super::number;
use super::quantity::{Fluent, Number};
use super::sexpr::Sexp;
use super::snapshot::GroundAtom;
use crate::base::error::{Error, ErrorKind, Result};

pub fn read(model: &mut Model, domain: &Definition<'_>, problem: &Definition<'_>) -> Result<()> {
    for section in problem.sections(":domain") {
        let [name] = section.operands()?;
        let (named, given) = (name.expect_word("a name")?, &model.domain_name);
        if named != given {
            let message =
                format!("the problem is for the domain `{named}`, but the domain is `{given}`");
            model.warnings.push(name.error(message));
        }
    }
    read_init(model, problem)?;
    // Many files leave the start value of the cost out.
    if let Some(cost) =
        model.function(TOTAL_COST).filter(|&cost| model.init.values.get(cost, &[]).is_none())
    {
        model.init.values.set(cost, Vec::new(), Number::default());
    }
    for section in problem.sections(":goal") {
        if model.goal.is_some() {
            return Err(section.error("a second `:goal`").help("join the goals with `and`"));
        }
        let read = section.operands().and_then(|[goal]| read_temporal(model, goal));
        model.goal = Some(read.map(|(goal, preferences)| {
            model.goal_preferences = preferences;
            goal
        }));
    }
    if model.goal.is_none() && problem.sections(":constraints").next().is_none() {
        let error = problem.name.error("the problem has no `:goal`");
        model.goal = Some(Err(error.help("add one, or give a goal beside the problem")));
    }
    // Published files list several constraints without `and`.
    for definition in [domain, problem] {
        for sexp in definition.sections(":constraints").flat_map(Sexp::rest) {
            let (constraint, preferences) = read_temporal(model, sexp)?;
            model.constraint_preferences.extend(preferences);
            let bare = constraint.formula.conjuncts().into_iter().find(|own| !own.is_temporal());
            model.warn(bare.map(|bare| {
                Error::input(
                    "a constraint without a temporal operator speaks only of the first state",
                )
                .at(&constraint.source, bare.span)
                .help("write `(always …)` or `(at end …)` around it")
            }));
            model.constraints.push(constraint);
        }
    }
    problem.sections(":metric").try_for_each(|section| read_metric(model, section))?;
    let wish = model.goal_preferences.iter().chain(&model.constraint_preferences).next();
    let warning = wish.filter(|_| model.metric.is_none()).map(|wish| {
        let warning = Error::input("without a `:metric`, preferences are worth nothing");
        warning
            .at(&wish.source, wish.formula.span)
            .help("add one such as `(:metric minimize (is-violated NAME))`")
    });
    model.warn(warning);
    Ok(())
}

fn read_temporal(model: &Model, sexp: Sexp<'_>) -> Result<(Sourced, Vec<Preference>)> {
    let (formula, preferences) = Scope::new(model, Dialect::Temporal).with_preferences(sexp)?;
    Ok((Sourced { formula, source: sexp.source().clone() }, preferences))
}

fn read_init(model: &mut Model, problem: &Definition<'_>) -> Result<()> {
    let mut pending: Vec<_> = problem.sections(":init").flat_map(Sexp::rest).collect();
    pending.reverse();
    let mut denied = Vec::new();
    while let Some(sexp) = pending.pop() {
        let has_list = sexp.rest().any(Sexp::is_list);
        match sexp.head() {
            Some("and") => pending.extend(sexp.rest().collect::<Vec<_>>().into_iter().rev()),
            Some("=")
                if has_list
                    || sexp.rest().any(|side| model.function(side.word_or_empty()).is_some()) =>
            {
                read_value(model, sexp)?
            }
            Some("=") => {}
            Some("not") if has_list => {
                denied.push((sexp, basic_atom(model, sexp.operands::<1>()?[0])?))
            }
            Some("at") if has_list => return Err(sexp.unsupported("timed initial literals")),
            Some(head @ ("oneof" | "unknown" | "or")) if has_list => {
                return Err(sexp.unsupported(&format!("uncertain initial states (`{head}`)")));
            }
            _ => model.init.atoms.push(basic_atom(model, sexp)?),
        }
    }
    if denied.is_empty() {
        return Ok(());
    }
    let asserted: rustc_hash::FxHashSet<_> = model.init.atoms.iter().collect();
    match denied.iter().find(|(_, atom)| asserted.contains(atom)) {
        Some((sexp, _)) => Err(sexp.error("`:init` lists this atom as both true and false")),
        None => Ok(()),
    }
}

pub fn basic_atom(model: &Model, sexp: Sexp<'_>) -> Result<GroundAtom> {
    let atom = Scope::new(model, Dialect::State).atom(sexp)?;
    if model.predicates[atom.predicate].stratum.is_some() {
        return Err(sexp.error("a derived predicate cannot be set in a state"));
    }
    let arguments = atom.terms.iter().map(|term| term.value(&[])).collect();
    Ok(GroundAtom { predicate: atom.predicate, arguments })
}

/// Reads `(= (FUNCTION object …) NUMBER)`.
pub fn assignment(model: &Model, sexp: Sexp<'_>) -> Result<(Fluent, Number)> {
    let ([fluent, value], scope) = (sexp.operands()?, Scope::new(model, Dialect::State));
    let number = scope.quantity(value).map(|quantity| quantity.value(&mut |_| None));
    let number = match number {
        Err(error) if error.kind() == ErrorKind::Unsupported => return Err(error),
        number => number.ok().flatten().ok_or_else(|| value.error("expected a number"))?,
    };
    Ok((scope.fluent(fluent)?, number))
}

fn read_value(model: &mut Model, sexp: Sexp<'_>) -> Result<()> {
    // Published problems set functions that their domain has dropped. Nothing can read them.
    let fluent = sexp.operands::<2>()?[0];
    if let Some(name) = fluent.head().filter(|name| model.function(name).is_none()) {
        let warning = fluent.error(format!("unknown function `{name}`; its value is ignored"));
        model.warn(Some(warning.suggest(name, model.functions.names())));
        return Ok(());
    }
    let (Fluent { function, terms }, value) = assignment(model, sexp)?;
    let arguments = terms.iter().map(|term| term.value(&[])).collect();
    match model.init.values.set(function, arguments, value.clone()) {
        Some(earlier) if earlier != value => {
            Err(sexp.error(format!("this was already set to {}", number::show(&earlier))))
        }
        _ => Ok(()),
    }
}

fn read_metric(model: &mut Model, section: Sexp<'_>) -> Result<()> {
    let [direction, measure] = section.operands()?;
    let maximizes = match direction.word() {
        _ if model.metric.is_some() => return Err(section.error("a second `:metric`")),
        Some(word @ ("minimize" | "maximize")) => word == "maximize",
        _ => return Err(direction.error("expected `minimize` or `maximize`")),
    };
    let quantity = Scope::new(model, Dialect::State).measure(measure)?;

    model.metric = Some(Metric { maximizes, quantity });
    Ok(())
}

//! Goals: the ways to write them, and their direct evaluation on a trace.

pub mod evaluate;
mod goal;
pub mod goal_file;
mod infix;
mod operators;
mod tokens;
mod vocabulary;

use std::sync::Arc;

pub use goal::{Conjunct, Goal, Reading, too_many_atoms};
pub use vocabulary::AtomMap;
use vocabulary::Vocabulary;

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::pddl::sexpr::{Sexp, Tree};
use crate::pddl::{CONNECTIVES, Dialect, Model, Operator, Predicate, Scope, Sourced};

/// Reads a goal in infix or PDDL form. The second result is a warning.
pub fn parse(
    model: &Model,
    source: &Arc<Source>,
    map: &AtomMap,
) -> Result<(Sourced, Option<Error>)> {
    let (formula, warning) = if is_pddl(&source.text) {
        let tree = Tree::parse(source)?;
        let mut scope = Scope::new(model, Dialect::Temporal);
        (scope.formula(only_root(&tree)?)?, None)
    } else {
        (infix::parse(source, &mut Vocabulary::of_task(model, map))?, None)
    };
    Ok((Sourced { formula, source: source.clone() }, warning))
}

/// Reads a goal that belongs to no task. The model declares just the atoms that it names.
pub fn parse_alone(source: &Arc<Source>) -> Result<(Model, Sourced)> {
    let mut model = Model::named("", "");
    if !is_pddl(&source.text) {
        let formula = infix::parse(source, &mut Vocabulary::Open(&mut model))?;
        return Ok((model, Sourced { formula, source: source.clone() }));
    }
    let tree = Tree::parse(source)?;
    let root = only_root(&tree)?;
    if let Some(quantifier) =
        root.descendants().find(|s| matches!(s.head(), Some("forall" | "exists")))
    {
        return Err(quantifier.error("a quantifier needs a domain and a problem"));
    }
    for atom in root.descendants().filter(|list| !list.items().any(Sexp::is_list)) {
        if let Some(name) = atom.head().filter(|name| !CONNECTIVES.contains(name)) {
            let arity =
                atom.rest().map(|name| model.objects.declare(name.word_or_empty(), ())).count();
            model
                .predicates
                .declare(name, Predicate { arity, fluent: true, ..Predicate::default() });
        }
    }
    let (goal, _) = parse(&model, source, &AtomMap::default())?;
    Ok((model, goal))
}

fn only_root(tree: &Tree) -> Result<Sexp<'_>> {
    let mut roots = tree.roots();
    match (roots.next(), roots.next()) {
        (Some(root), None) if root.head() == Some(":goal") => Ok(root.operands::<1>()?[0]),
        (Some(root), None) => Ok(root),
        (_, Some(extra)) => {
            Err(extra.error("text after the goal").help("join goals with `(and …)`"))
        }
        (None, _) => Err(Error::input("the goal is empty").at(&tree.source, Span::default())),
    }
}

/// The PDDL form has no infix symbols, and starts with an operator's name in parentheses.
fn is_pddl(text: &str) -> bool {
    let code: Vec<_> = text.lines().filter_map(|line| line.split(';').next()).collect();
    let code = code.join("\n");
    let Some(inner) = code.trim_start_matches(is_blank).strip_prefix('(') else {
        return false;
    };
    let inner = inner.trim_start_matches(is_blank);
    let (head, rest) =
        inner.split_at(inner.find(|c| is_blank(c) || c == '(' || c == ')').unwrap_or(0));
    let has_infix = code.contains(tokens::is_symbol)
        || code.split(')').skip(1).any(|after| {
            let mut words = after.trim_start_matches(is_blank).split(|c| is_blank(c) || c == '(');
            words.next().is_some_and(tokens::is_binary_word)
        });
    let head = fold_case(head);
    let takes_list =
        rest.starts_with(is_blank) && rest.trim_start_matches(is_blank).starts_with('(');
    !has_infix
        && (CONNECTIVES.contains(&&*head)
            || Operator::named(&head).is_some()
            || matches!(&*head, ":goal" | "=" | "preference")
            // `(at(x))` is an infix atom.
            || (head == "at" && rest.starts_with(is_blank))
            // Probably a misspelt operator, which the PDDL reader explains best.
            || (takes_list && head.len() > 3))
}

//! From the text of a goal to its formula, in whichever form it is written.

use std::sync::Arc;

use super::infix::tokens::{self, QUOTES};
use super::infix::vocabulary::{AtomMap, Vocabulary};
use super::{infix, open};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::pddl::sexpr::{Sexp, Tree};
use crate::pddl::{
    CONNECTIVES, Comparator, Dialect, Formula, Model, Node, Operator, Scope, Sourced,
};

/// Each comment that is tried as a formula costs a look at the task's names.
const MAX_COMMENTS: usize = 32;

/// Reads a goal in infix or PDDL form, with warnings.
pub fn parse(model: &Model, source: &Arc<Source>, map: &AtomMap) -> Result<(Sourced, Vec<Error>)> {
    let vocabulary = &mut Vocabulary::of_task(model, map);
    let (formula, grouping) = for_task(source, vocabulary)?;
    let comment = hidden_formula(source, |text| for_task(text, vocabulary).is_ok());
    Ok((Sourced { formula, source: source.clone() }, grouping.into_iter().chain(comment).collect()))
}

/// Reads a goal that belongs to no task. The model declares just the names that it uses, and holds
/// the warnings.
pub fn parse_alone(source: &Arc<Source>) -> Result<(Model, Sourced)> {
    let (mut model, formula) = alone(source)?;
    // Without a task, any word or two would read as an atom.
    let has_operator = |(_, own): (Model, Formula)| !matches!(own.node(), Node::Atom(_));
    model.warn(hidden_formula(source, |text| alone(text).is_ok_and(has_operator)));
    Ok((model, Sourced { formula, source: source.clone() }))
}

/// Some texts look like one form and read only as the other, such as `(always (x > 1))`.
fn for_task(
    source: &Arc<Source>,
    vocabulary: &mut Vocabulary<'_>,
) -> Result<(Formula, Option<Error>)> {
    let mut read = |as_pddl: bool| {
        if !as_pddl {
            return infix::parse(source, vocabulary);
        }
        let tree = Tree::parse(source)?;
        Ok((Scope::new(vocabulary.model(), Dialect::Temporal).formula(only_root(&tree)?)?, None))
    };
    let as_pddl = is_pddl(&source.text);
    read(as_pddl).or_else(|error| read(!as_pddl).map_err(|_| error))
}

fn alone(source: &Arc<Source>) -> Result<(Model, Formula)> {
    let mut model = Model::named("", "");
    if !is_pddl(&source.text) {
        let (formula, warning) = infix::parse(source, &mut Vocabulary::Open(&mut model))?;
        model.warn(warning);
        return Ok((model, formula));
    }
    let tree = Tree::parse(source)?;
    let root = only_root(&tree)?;
    open::declare(&mut model, root)?;
    let formula = Scope::new(&model, Dialect::Temporal).formula(root)?;
    Ok((model, formula))
}

/// A warning if a `;` was perhaps meant to join two formulas.
fn hidden_formula(
    source: &Arc<Source>,
    mut reads: impl FnMut(&Arc<Source>) -> bool,
) -> Option<Error> {
    let comments = source.text.lines().filter_map(|line| {
        let mut is_quoted = false;
        let at = line.find(|c| {
            is_quoted ^= QUOTES.contains(&c);
            !is_quoted && matches!(c, ';' | '#')
        })?;
        line[at..].starts_with(';').then_some(&line[at..])
    });
    let comment = comments.take(MAX_COMMENTS).find(|comment| {
        let text = comment.trim_start_matches(|c| is_blank(c) || matches!(c, ';' | '&'));
        Source::new("", text).is_ok_and(|text| reads(&text))
    })?;
    let start = comment.as_ptr().addr() - source.text.as_ptr().addr();
    let warning = Error::input("`;` starts a comment, so this formula is no part of the goal");
    let help = "join formulas with `&`, or with `(and …)` in PDDL form";
    Some(warning.at(source, Span::new(start, start + comment.len())).help(help))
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
    // At the head of a list, these compare and divide.
    let logical = ["(<", "(>", "(/"].iter().fold(code.clone(), |text, own| {
        text.replace(&format!("{own} "), "(")
            .replace(&format!("{own}="), "(")
            .replace(&format!("{own}("), "((")
    });
    let has_infix = logical.contains(tokens::is_symbol)
        || code.split(')').skip(1).any(|after| {
            let mut words = after.trim_start_matches(is_blank).split(|c| is_blank(c) || c == '(');
            words.next().is_some_and(tokens::is_binary_word)
        });
    let head = fold_case(head);
    let takes_list =
        rest.starts_with(is_blank) && rest.trim_start_matches(is_blank).starts_with('(');
    // `(not p)` and `(always not p)` apply operators to words, as only infix does.
    let is_operator = CONNECTIVES.contains(&&*head) || Operator::named(&head).is_some();
    let takes_word =
        rest.trim_start_matches(is_blank).starts_with(|c: char| c.is_alphabetic() || c == '?');
    !has_infix
        && (is_operator && !takes_word
            || Comparator::named(&head).is_some()
            || matches!(&*head, ":goal" | "preference")
            // `(at(x))` is an infix atom.
            || (matches!(&*head, "at" | "did") && rest.starts_with(is_blank))
            // Probably a misspelt operator, which the PDDL reader explains best.
            || (takes_list && head.len() > 3))
}

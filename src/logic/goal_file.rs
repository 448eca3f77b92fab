//! Plan4Past's files: `.map` files of symbols, and JSON objects of goals by problem.

use std::collections::BTreeMap;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::infix::vocabulary::{AtomMap, Word, resolve_call};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::pddl::Model;

/// Reads lines of the form `symbol,predicate object …`.
pub fn read_map(model: &Model, source: &Arc<Source>) -> Result<AtomMap> {
    let whole = Word { text: &source.text, source, span: Span::new(0, source.text.len()) };
    let mut map = AtomMap::default();
    for line in source.text.lines().map(|line| whole.narrow(line.trim_matches(is_blank))) {
        match &line.split()[..] {
            [] => {}
            _ if line.text.starts_with([';', '#']) => {}
            [symbol, atom @ ..] if !atom.is_empty() && line.text.contains([',', ';', '\t']) => {
                let atom = resolve_call(model, atom, &[])?;
                if map.insert(fold_case(symbol.text), atom.clone()).is_some_and(|old| old != atom) {
                    return Err(
                        symbol.error(format!("`{}` already stands for another atom", symbol.text))
                    );
                }
            }
            _ => return Err(line.error("expected `symbol,predicate object …`")),
        }
    }
    Ok(map)
}

pub fn is_json(source: &Source) -> bool {
    source.text.trim_start_matches(is_blank).starts_with('{')
}

/// The formula in a goal file: its text, or its JSON entry for the first of `keys` that has one.
pub fn select_goal(source: &Arc<Source>, keys: &[&str]) -> Result<Arc<Source>> {
    if !is_json(source) {
        return Ok(source.clone());
    }
    let text = source.text.replace(|c| is_blank(c) && !c.is_ascii(), " ");
    let goals: BTreeMap<String, String> = serde_json::from_str(&text).map_err(|cause| {
        let lines = source.text.split_inclusive('\n').take(cause.line().saturating_sub(1));
        let near = lines.map(str::len).sum::<usize>() + cause.column().saturating_sub(1);
        let at = (0..=near).rev().find(|&at| source.text.is_char_boundary(at)).unwrap_or(0);
        Error::input(format!("expected a JSON object of goals: {cause}"))
            .at(source, Span::new(at, at))
    })?;
    let entry = |key: &&str| {
        goals.get_key_value(*key).or_else(|| goals.iter().find(|(name, _)| same_name(name, key)))
    };
    match (keys.iter().find_map(entry), keys.first()) {
        (Some((key, goal)), _) => Source::new(format!("{}[{key}]", source.name), goal),
        (None, Some(key)) => Err(Error::input(format!("{} has no goal for `{key}`", source.name))
            .suggest(key, goals.keys())),
        (None, None) => {
            Err(Error::input(format!("a problem is needed to choose a goal from {}", source.name)))
        }
    }
}

/// The key may come from a file name, whose accents macOS takes apart.
fn same_name(name: &str, key: &str) -> bool {
    fold_case(name).nfc().eq(fold_case(key).nfc())
}

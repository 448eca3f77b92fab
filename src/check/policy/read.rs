//! Policy files, as this program and people write them.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::value::RawValue;

use super::controller::{Branch, Controller, ControllerNode, FORMAT_VERSION, Kind, condition};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::check::read::Step;
use crate::pddl::Model;

/// `docs/policies.md` states this limit.
const MAX_NODES: usize = 1_000_000;

/// A policy, or a result of `--json` that holds one. Values stay text, which keeps their place.
#[derive(Deserialize)]
#[serde(expecting = "a policy")]
struct Stored<'s> {
    #[serde(borrow)]
    policy: Option<&'s RawValue>,
    format_version: Option<&'s RawValue>,
    kind: Option<&'s RawValue>,
    start: Option<&'s RawValue>,
    nodes: Option<Vec<&'s RawValue>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a node")]
struct StoredNode<'s> {
    #[serde(borrow)]
    action: Option<&'s RawValue>,
    #[serde(default)]
    next: Vec<StoredBranch<'s>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an edge")]
struct StoredBranch<'s> {
    #[serde(borrow)]
    when: Vec<&'s RawValue>,
    to: &'s RawValue,
}

/// Whether the file is meant as a policy rather than a plan.
pub fn is_policy(source: &Source) -> bool {
    #[derive(Deserialize)]
    struct Fields {
        policy: Option<IgnoredAny>,
        nodes: Option<IgnoredAny>,
    }
    source.text.trim_start().starts_with('{')
        && match serde_json::from_str::<Fields>(&source.text) {
            Ok(fields) => fields.policy.or(fields.nodes).is_some(),
            Err(_) => source.text.contains("\"nodes\""),
        }
}

pub fn read(source: &Arc<Source>, model: &Model) -> Result<Controller> {
    let mut reader = Reader { source, model, count: 0, conditions: FxHashSet::default() };
    let mut text = source.text.as_str();
    let mut stored: Stored<'_> = reader.parse(text)?;
    if let (Some(policy), None) = (stored.policy, &stored.nodes) {
        text = policy.get();
        stored = reader.parse(text)?;
    }
    let lacks = |field: &str| reader.error(&text[..1], format!("the policy has no `{field}`"));
    if let Some(version) = stored.format_version
        && reader.value::<u64>(version)? != FORMAT_VERSION
    {
        let message = format!("only `format_version` {FORMAT_VERSION} can be read");
        return Err(reader.error(version.get(), message));
    }
    let kind = stored.kind.map_or(Ok(Kind::StrongCyclic), |kind| reader.kind(kind))?;
    let nodes = stored.nodes.ok_or_else(|| lacks("nodes"))?;
    let start = stored.start.ok_or_else(|| lacks("start"))?;
    if let Some(extra) = nodes.get(MAX_NODES) {
        let message = format!("the policy has more than the limit of {MAX_NODES} nodes");
        return Err(Error::unsupported(message).at(source, reader.span(extra.get())));
    }
    reader.count = nodes.len();
    let start = reader.target(start)?;
    let nodes = nodes.into_iter().map(|node| reader.node(node)).collect::<Result<_>>()?;
    Ok(Controller { kind, start, nodes })
}

struct Reader<'a> {
    source: &'a Arc<Source>,
    model: &'a Model,
    count: usize,
    /// Those that are known to be well formed.
    conditions: FxHashSet<String>,
}

impl Reader<'_> {
    /// `part` is a slice of the source.
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.source.text.as_ptr().addr();
        Span::new(start, start + part.len())
    }

    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source, self.span(part))
    }

    fn parse<'s, T: Deserialize<'s>>(&self, part: &'s str) -> Result<T> {
        serde_json::from_str(part).map_err(|cause| {
            let lines = part.split_inclusive('\n').take(cause.line().saturating_sub(1));
            let at = lines.map(str::len).sum::<usize>() + cause.column().saturating_sub(1);
            let letter = part.char_indices().take_while(|&(start, _)| start <= at).last();
            let place = letter.map_or(part, |(start, own)| &part[start..start + own.len_utf8()]);
            let message = cause.to_string();
            let message = message.rsplit_once(" at line ").map_or(&*message, |split| split.0);
            self.error(place, format!("this is not a policy: {message}"))
        })
    }

    fn value<T: DeserializeOwned>(&self, raw: &RawValue) -> Result<T> {
        self.parse(raw.get())
    }

    fn kind(&self, raw: &RawValue) -> Result<Kind> {
        let name: String = self.value(raw)?;
        let kind = [Kind::StrongCyclic, Kind::Strong].into_iter().find(|own| own.name() == name);
        kind.ok_or_else(|| self.error(raw.get(), "expected `strong-cyclic` or `strong`"))
    }

    fn target(&self, raw: &RawValue) -> Result<usize> {
        let (number, count) = (self.value(raw)?, self.count);
        if number < count {
            return Ok(number);
        }
        Err(self
            .error(raw.get(), format!("there is no node {number}"))
            .help(format!("nodes are counted from 0, and the policy has {count}")))
    }

    fn node(&mut self, raw: &RawValue) -> Result<ControllerNode> {
        let StoredNode { action, next } = self.parse(raw.get())?;
        let Some(action) = action else {
            return match next[..] {
                [] => Ok(ControllerNode { action: None, next: Vec::new() }),
                _ => Err(self.error(raw.get(), "this node has edges, but no `action`")),
            };
        };
        let step = Step::from_words(&self.value::<String>(action)?)
            .ok_or_else(|| self.error(action.get(), "expected an action"))?;
        let next = next.iter().map(|branch| self.branch(branch)).collect::<Result<_>>()?;
        Ok(ControllerNode { action: Some(step.to_string()), next })
    }

    fn branch(&mut self, stored: &StoredBranch<'_>) -> Result<Branch> {
        let mut when = Vec::new();
        for raw in &stored.when {
            let text: String = self.value(raw)?;
            if self.conditions.insert(text.clone()) {
                condition(self.model, &text)
                    .map_err(|cause| self.error(raw.get(), cause.message()))?;
            }
            when.push(text);
        }
        Ok(Branch { when, to: self.target(stored.to)? })
    }
}

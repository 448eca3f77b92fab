//! Automata as DOT, HOA and JSON. `docs/inspecting.md` describes the formats.

use serde_json::{Value, json};

use super::gallery::{Exhibit, Gallery};
use super::text::{infix, quoted, wrapped};
use crate::automaton::Explicit;
use crate::base::error::{Error, Result};
use crate::task::{Expr, FactId};

/// Fields are only ever added.
const FORMAT_VERSION: u32 = 1;
const LABEL_WIDTH: usize = 32;
pub const BUCHI: &str = "Büchi acceptance: some run passes a double circle infinitely often";

/// One graph, with a cluster for each automaton. The rejecting sink is left out.
pub fn dot(gallery: &Gallery) -> String {
    let mut text = String::from("digraph goal {\n  rankdir=LR;\n  node [shape=circle];\n");
    if gallery.is_forever {
        text += &format!("  label={};\n", quoted(BUCHI));
    }
    for (number, Exhibit { title, automaton }) in gallery.exhibits.iter().enumerate() {
        let lines = title.lines().flat_map(|line| wrapped(&Vec::from_iter(line.split(' ')), 90));
        let title = dot_label(&lines.collect::<Vec<_>>());
        text += &format!("  subgraph cluster_{number} {{\n    label={title};\n");
        match automaton {
            Some(automaton) => dot_states(gallery, automaton, &format!("a{number}_"), &mut text),
            None => text += &format!("    a{number} [shape=none, label=\"too large to build\"];\n"),
        }
        text += "  }\n";
    }
    text + "}\n"
}

fn dot_states(gallery: &Gallery, automaton: &Explicit, id: &str, text: &mut String) {
    *text += &format!("    {id}start [shape=point];\n    {id}start -> {id}0;\n");
    for (from, state) in automaton.states.iter().enumerate() {
        if from == 0 || automaton.is_live(from) {
            let shape = if state.accepting { ", shape=doublecircle" } else { "" };
            *text += &format!("    {id}{from} [label=\"{from}\"{shape}];\n");
        }
        for (guard, to) in state.edges.iter().filter(|edge| automaton.is_live(edge.1)) {
            let label = dot_label(&wrapped(&gallery.guard(guard), LABEL_WIDTH));
            *text += &format!("    {id}{from} -> {id}{to} [label={label}];\n");
        }
    }
}

/// Graphviz reads entities such as `&lt;` in plain labels too.
fn dot_label(lines: &[String]) -> String {
    quoted(&lines.join("\n")).replace('&', "&amp;").replace("&amp; ", "& ").replace('\n', "\\n")
}

/// A stream of automata in the Hanoi Omega-Automata format. As is usual, those for finite words
/// are marked as Büchi automata too.
pub fn hoa(gallery: &Gallery) -> Result<String> {
    let mut text = String::new();
    for exhibit in &gallery.exhibits {
        let automaton = built(exhibit)?;
        let facts = automaton.facts();
        let names = facts.iter().map(|&fact| format!(" {}", quoted(&gallery.names[fact])));
        text += &format!(
            "HOA: v1\nname: {}\nStates: {}\nStart: 0\nAP: {}{}\nacc-name: Buchi\n\
             Acceptance: 1 Inf(0)\n\
             properties: trans-labels explicit-labels state-acc{}\n--BODY--\n",
            quoted(&exhibit.title.replace('\n', "; ")),
            automaton.states.len(),
            facts.len(),
            names.collect::<String>(),
            if gallery.is_forever { "" } else { " complete deterministic" },
        );
        for (from, state) in automaton.states.iter().enumerate() {
            text += &format!("State: {from}{}\n", if state.accepting { " {0}" } else { "" });
            for (guard, to) in &state.edges {
                text += &format!("[{}] {to}\n", numbered(guard, &facts));
            }
        }
        text += "--END--\n";
    }
    Ok(text)
}

pub fn json(gallery: &Gallery) -> Result<String> {
    let describe = |exhibit: &Exhibit| {
        let automaton = built(exhibit)?;
        let facts = automaton.facts();
        let edge = |(guard, to): &(Expr, usize)| {
            let words = gallery.guard(guard).join(" ");
            json!({"to": to, "guard": words, "label": numbered(guard, &facts)})
        };
        let states = automaton.states.iter().map(|state| {
            json!({
                "accepting": state.accepting,
                "dead": state.distance.is_none(),
                "edges": Value::from_iter(state.edges.iter().map(edge)),
            })
        });
        Ok(json!({
            "title": exhibit.title,
            "minimal": automaton.is_minimal,
            "atoms": Value::from_iter(facts.iter().map(|&fact| &*gallery.names[fact])),
            "initial": 0,
            "states": Value::from_iter(states),
        }))
    };
    let automata = gallery.exhibits.iter().map(describe).collect::<Result<Vec<_>>>()?;
    let value = json!({
        "format_version": FORMAT_VERSION,
        "whole": gallery.is_whole,
        "acceptance": if gallery.is_forever { "buchi" } else { "finite" },
        "automata": automata,
    });
    Ok(format!("{value}\n"))
}

/// A program would take the other automata for the whole goal, so none may be missing.
fn built(exhibit: &Exhibit) -> Result<&Explicit> {
    exhibit.automaton.as_ref().ok_or_else(|| {
        Error::unsupported(format!("the automaton of {} exceeds the size limit", exhibit.title))
            .help("raise `--max-states`; planning does not need this automaton in full")
    })
}

/// A HOA label: the guard over positions in `facts`.
fn numbered(guard: &Expr, facts: &[FactId]) -> String {
    infix(guard, ["f", "t"], &|fact| facts.partition_point(|&f| f < fact).to_string()).join(" ")
}

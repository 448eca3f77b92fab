//! Policies as drawings, and as a section of the report.

use super::picture::{Arrow, Node, Picture};
use super::svg::{Drawing, STYLE};
use super::text::{counted, escaped, quoted, wrapped};
use crate::api::Policy;
use crate::check::policy::{Branch, Controller};
use crate::pddl::write::clipped;

/// A drawing shows this many nodes, those nearest to the start.
const MAX_DRAWN: usize = 150;
const MAX_LISTED_LINES: usize = 5_000;
const LABEL_WIDTH: usize = 28;
const MAX_LINE: usize = 60;

/// What an edge asks for, in words. Nothing if it is the only one.
fn conditions(branch: &Branch, siblings: usize) -> Vec<String> {
    match (&branch.when[..], siblings) {
        ([], 1) => Vec::new(),
        ([], _) => vec!["else".into()],
        (when, _) => {
            let word = |at| if at == 0 { "if" } else { "and" };
            when.iter().enumerate().map(|(at, own)| format!("{} {own}", word(at))).collect()
        }
    }
}

/// The whole policy for Graphviz. Edges are numbered in the order in which they are tested.
pub fn dot(controller: &Controller) -> String {
    let mut text = format!(
        "digraph policy {{\n  node [shape=box, style=rounded];\n  start [shape=point];\n  start -> {};\n",
        controller.start
    );
    for (number, node) in controller.nodes.iter().enumerate() {
        let label = quoted(&format!("{number}: {}", node.action.as_deref().unwrap_or("stop")));
        let shape = if node.action.is_some() { "" } else { ", peripheries=2" };
        text += &format!("  {number} [label={label}{shape}];\n");
        for (branch, place) in node.next.iter().zip(1..) {
            let label = match conditions(branch, node.next.len()).join(" ") {
                words if words.is_empty() => words,
                words if node.next.len() > 2 => {
                    format!(" [label={}]", quoted(&format!("{place}. {words}")))
                }
                words => format!(" [label={}]", quoted(&words)),
            };
            text += &format!("  {number} -> {}{label};\n", branch.to);
        }
    }
    text + "}\n"
}

/// Each arrow bears its node's action, and the conditions under which it is followed.
fn picture(controller: &Controller) -> Picture {
    let mut positions = vec![None; controller.nodes.len()];
    let (mut picture, mut order, mut is_cut) = (Picture::default(), vec![controller.start], false);
    positions[controller.start] = Some(0);
    while let Some(&number) = order.get(picture.nodes.len()) {
        let (from, node) = (picture.nodes.len(), &controller.nodes[number]);
        picture.nodes.push(Node { number, accepting: node.action.is_none(), is_visited: false });
        for (branch, place) in node.next.iter().zip(1..) {
            if positions[branch.to].is_none() && order.len() < MAX_DRAWN {
                positions[branch.to] = Some(order.len());
                order.push(branch.to);
            }
            let Some(to) = positions[branch.to] else {
                is_cut = true;
                continue;
            };
            let mut chunks = conditions(branch, node.next.len());
            if node.next.len() > 2 {
                chunks.insert(0, format!("{place}."));
            }
            let lines = node.action.iter().cloned().chain(wrapped(&chunks, LABEL_WIDTH));
            let tooltip = Vec::from_iter(lines.clone()).join(" ");
            let lines = lines.map(|line| clipped(&line, MAX_LINE)).collect();
            picture.arrows.push(Arrow { from, to, lines, tooltip, taken: None });
        }
    }
    let nodes = counted(controller.nodes.len(), "node");
    picture.caption = format!("{} policy, {nodes}", controller.kind.name());
    if is_cut {
        picture.caption += &format!("; the {MAX_DRAWN} nearest to the start are drawn");
    }
    picture
}

pub fn svg(controller: &Controller) -> String {
    let picture = picture(controller);
    let (drawing, caption) = (Drawing::new(&picture).element(), &picture.caption);
    let head = format!(
        ">\n<title>{caption}</title>\n<style>\n{STYLE}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <text class=\"caption\" x=\"4\" y=\"11\">{caption}</text>"
    );
    drawing.replacen('>', &head, 1)
}

pub fn section(controller: &Controller) -> String {
    let (picture, listing) = (picture(controller), Policy::new(controller.clone()).to_string());
    let mut lines: Vec<_> = listing.lines().take(MAX_LISTED_LINES + 1).collect();
    if let Some(last) = lines.get_mut(MAX_LISTED_LINES) {
        *last = "…";
    }
    format!(
        "<section id=\"policy\"><h2>The policy</h2>\n<p class=\"hint\">Do the action of the node, \
         look at the state, and follow the first edge that fits. A double circle stops.</p>\n\
         <figure><figcaption><small>{}</small></figcaption>\n<div>{}</div></figure>\n\
         <pre class=\"scroll\">{}</pre></section>\n",
        picture.caption,
        Drawing::new(&picture).element(),
        escaped(&lines.join("\n")),
    )
}

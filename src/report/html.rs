//! The `--report` page. It has no script and loads nothing.

use std::time::Duration;

use super::gallery::{Choice, FOR_PEOPLE, Gallery};
use super::picture::Picture;
use super::svg::{self, Drawing};
use super::text::{counted, escaped};
use super::{explanation, steps, timeline};
use crate::api::{Outcome, Run, Status};
use crate::automaton::Translator;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::piece::Piece;
use crate::check::read::Step;
use crate::check::validate::validate;
use crate::check::world::World;
use crate::explain::Explanation;
use crate::logic::Goal;

const STYLE: &str = include_str!("report.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const MAX_AUTOMATA: usize = 40;
const MAX_CONJUNCTS: usize = 200;

pub struct Report<'a> {
    /// Its control limits the work on automata and timeline; the page does without them if need be.
    pub run: Run<'a>,
    pub outcome: &'a Outcome,
    pub explanation: Option<&'a Explanation>,
    pub parse_time: Duration,
}

impl Report<'_> {
    pub fn page(&self) -> String {
        let Run { task, start, goal, control, .. } = self.run;
        let choice = Choice { limit: FOR_PEOPLE, per_conjunct: false, max_exhibits: MAX_AUTOMATA };
        let translator = Translator::with_statics(&task.model, start, control);
        let shown = self
            .trace(control)
            .and_then(|trace| Ok((Gallery::new(&task.model, goal, translator, choice)?, trace)));
        let (rows, atoms) = match &shown {
            Ok((gallery, Some(trace))) => (timeline::rows(gallery, trace), gallery.atoms.len()),
            _ => (Vec::new(), 0),
        };
        let sections = [
            self.heading(),
            self.reason(),
            self.goal(),
            shown
                .as_ref()
                .map_or_else(missing, |(gallery, trace)| automata(gallery, trace.as_ref())),
            self.outcome.plan.as_ref().map(|plan| steps::plan(plan, &rows)).unwrap_or_default(),
            timeline::section(&rows, atoms),
            steps::failed_traces(self.outcome),
            self.times(),
        ];
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{}</title>\n<style>\n{STYLE}{}</style></head>\n<body>\n{}</body></html>\n",
            escaped(&task.model.problem_name),
            svg::STYLE,
            sections.concat(),
        )
    }

    fn trace<'c>(&'c self, control: &'c Control) -> Result<Option<World<'c>>> {
        let Some(plan) = &self.outcome.plan else { return Ok(None) };
        let steps: Vec<_> = plan.steps().iter().filter_map(|step| Step::from_pddl(step)).collect();
        let Run { task, start, .. } = self.run;
        Ok(Some(validate(&task.model, start, &Goal::default(), &steps, control)?.world))
    }

    fn heading(&self) -> String {
        let (model, Outcome { status, plan, stats, .. }) = (&self.run.task.model, self.outcome);
        let verdict = match (plan, status) {
            (Some(plan), _) => format!(
                "Solved: {}, cost {}{}",
                counted(plan.steps().len(), "step"),
                plan.cost(),
                if plan.is_optimal() { ", optimal" } else { "" }
            ),
            (_, Status::Unsolvable) => "Proved unsolvable".into(),
            (_, Status::Timeout) => "No plan within the time limit".into(),
            (_, Status::OutOfMemory) => "No plan within the memory limit".into(),
            (_, Status::Cancelled) => "Interrupted".into(),
            _ => "No plan, and no proof that there is none".into(),
        };
        let counts = [
            (stats.subproblems, "subproblem"),
            (stats.backtracks, "backtrack"),
            (stats.cache_hits, "cache hit"),
            (stats.planner_calls, "planner call"),
            (stats.expanded_states, "expanded state"),
        ];
        format!(
            "<header><h1>{} <small>in {}</small></h1>\n<p id=\"verdict\" class=\"{}\">{verdict}</p>\n\
             <p class=\"hint\">{}</p></header>\n",
            escaped(&model.problem_name),
            escaped(&model.domain_name),
            if plan.is_some() { "gained" } else { "lost" },
            counts.map(|(count, noun)| counted(count as usize, noun)).join(" · "),
        )
    }

    fn reason(&self) -> String {
        let explained =
            self.explanation.map(|found| explanation::text(found, &self.run.task.model));
        let Some(text) = explained.or_else(|| self.outcome.blame.as_ref().map(Error::to_string))
        else {
            return String::new();
        };
        let text = escaped(&text);
        format!(
            "<section id=\"reason\"><h2>Why there is no plan</h2>\n<pre>{text}</pre></section>\n"
        )
    }

    fn goal(&self) -> String {
        let conjuncts = &self.run.goal.conjuncts;
        let mut html =
            String::from("<section id=\"goal\"><h2>The goal</h2>\n<ul class=\"scroll short\">\n");
        for piece in conjuncts.iter().take(MAX_CONJUNCTS).map(Piece::whole) {
            let ((file, line, _), text) = (piece.location(), piece.text(&self.run.task.model));
            let (file, text) = (escaped(file), escaped(&text));
            html += &format!(
                "<li><code>{text}</code> <small title=\"{file}\">line {line}</small></li>\n"
            );
        }
        if conjuncts.len() > MAX_CONJUNCTS {
            html += &format!("<li>and {} more</li>\n", conjuncts.len() - MAX_CONJUNCTS);
        }
        html + "</ul></section>\n"
    }

    fn times(&self) -> String {
        let stats = &self.outcome.stats;
        let phases = [
            ("parse", self.parse_time),
            ("ground", stats.ground_time),
            ("automaton", stats.automaton_time),
            ("search", stats.search_time),
            ("improve", stats.improve_time),
            ("validate", stats.validate_time),
        ];
        let total = phases.iter().map(|phase| phase.1).sum::<Duration>().as_secs_f64().max(1e-9);
        let row = |(name, time): (&str, Duration)| {
            let width = 100.0 * time.as_secs_f64() / total;
            format!(
                "<div class=\"row\"><span>{name} <small>{time:.1?}</small></span>\
                 <div><i style=\"width:{width:.1}%\"></i></div></div>\n"
            )
        };
        format!(
            "<section id=\"times\"><h2>Time per phase</h2>\n{}</section>\n",
            phases.map(row).concat()
        )
    }
}

fn automata(gallery: &Gallery, trace: Option<&World<'_>>) -> String {
    let mut html = String::from(
        "<section id=\"automata\"><h2>The automaton</h2>\n<p class=\"hint\">It reads the initial \
         state (step 0), then the state after each step. A double circle accepts; a state that fits \
         no edge violates the goal.",
    );
    if trace.is_some() {
        html += " The plan's trace is <b class=\"trace\">blue</b>.";
    }
    if !gallery.is_whole {
        html += " The whole automaton is too large to draw, so each conjunct has its own.";
    }
    if gallery.is_cut {
        html += &format!(" These are the first {MAX_AUTOMATA}.");
    }
    html += if gallery.is_whole { "</p>\n<div>" } else { "</p>\n<div class=\"scroll figures\">" };
    for exhibit in &gallery.exhibits {
        let run = exhibit.automaton.as_ref().zip(trace);
        let run = run.map(|(automaton, trace)| automaton.run(trace, &gallery.atoms));
        let picture = Picture::new(gallery, exhibit, &run.unwrap_or_default());
        let title = if gallery.is_whole { "" } else { &exhibit.title };
        html += &format!(
            "<figure><figcaption><code>{}</code> <small>{}</small></figcaption>\n<div>{}</div></figure>\n",
            escaped(title),
            picture.caption,
            Drawing::new(&picture).element(),
        );
    }
    html + "</div></section>\n"
}

fn missing(error: &Error) -> String {
    format!(
        "<section id=\"automata\"><h2>The automaton</h2>\n<p class=\"hint\">Automaton and timeline \
         are left out: {}.</p></section>\n",
        escaped(error.message())
    )
}

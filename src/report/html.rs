//! The `--report` page. It has no script and loads nothing.

use std::time::Duration;

use super::gallery::{Choice, FOR_PEOPLE, Gallery};
use super::picture::Picture;
use super::svg::{self, Drawing};
use super::text::{answer_name, counted, escaped};
use super::timeline::{self, Stretches};
use super::{explanation, plots, policy, steps};
use crate::api::{Outcome, Run, Status};
use crate::automaton::Translator;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::piece::Piece;
use crate::check::read::Step;
use crate::check::world::World;
use crate::explain::Explanation;
use crate::logic::Goal;
use crate::pddl::number;
use crate::preferences;

const STYLE: &str = include_str!("report.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const MAX_AUTOMATA: usize = 40;
/// With more edges, the guards of a product are harder to read than its conjuncts side by side.
const MAX_PRODUCT_EDGES: usize = 10;
/// More automata than this scroll in place.
const MAX_UNSCROLLED: usize = 6;
const MAX_CONJUNCTS: usize = 200;

pub struct Report<'a> {
    /// Its control limits the work on automata and timeline; the page does without them if need be.
    pub run: Run<'a>,
    pub outcome: &'a Outcome,
    pub explanation: Option<&'a Explanation>,
    pub parse_time: Duration,
}

impl<'a> Report<'a> {
    pub fn page(&self) -> String {
        let (Run { task, control, .. }, plan) = (self.run, self.outcome.plan.as_ref());
        let shown = self.trace(control).and_then(|trace| Ok((self.gallery()?, trace)));
        let first = self.run.past.map_or(0, |past| past.chronicle.now());
        let (mut rows, mut charts) = (Vec::new(), String::new());
        if let Ok((gallery, Some(trace))) = &shown {
            let loop_start = plan.and_then(|plan| Some(first + plan.loop_start?));
            let stretches = Stretches { first, loop_start, last: trace.now() };
            rows = timeline::rows(gallery, trace);
            charts = timeline::section(&rows, gallery.atoms.len(), stretches)
                + &plots::section(trace, &gallery.atoms, stretches);
        }
        let sections = [
            self.heading(),
            self.reason(),
            self.goal(),
            plan.filter(|_| preferences::has_any(&task.model))
                .map(steps::preferences)
                .unwrap_or_default(),
            shown
                .as_ref()
                .map_or_else(missing, |(gallery, trace)| automata(gallery, trace.as_ref())),
            plan.map(|plan| steps::plan(plan, &rows, first)).unwrap_or_default(),
            self.outcome
                .policy
                .as_ref()
                .map(|own| policy::section(own.controller()))
                .unwrap_or_default(),
            charts,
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

    /// The history, if any, and then the plan.
    fn trace(&self, control: &'a Control) -> Result<Option<World<'a>>> {
        let Some(plan) = &self.outcome.plan else { return Ok(None) };
        let steps: Vec<_> = plan.steps().iter().filter_map(|step| Step::from_pddl(step)).collect();
        let mut world = self.run.world(control)?;
        world.execute_as(&Goal::default(), &steps, plan.actions.iter().map(|action| action.0))?;
        Ok(Some(world))
    }

    /// The whole automaton if it can be taken in at a glance, and else one for each conjunct.
    fn gallery(&self) -> Result<Gallery> {
        let Run { task, start, past, goal, options, control } = self.run;
        let gallery = |per_conjunct| {
            // An observation may have changed a fact that no action changes.
            let translator = match past {
                Some(_) => Translator::free(&task.model, control),
                None => Translator::with_statics(&task.model, start, control),
            };
            let choice = Choice { limit: FOR_PEOPLE, per_conjunct, max_exhibits: MAX_AUTOMATA };
            Gallery::new(&task.model, goal, translator.forever(options.forever), choice)
        };
        let whole = gallery(false)?;
        let automata = whole.exhibits.iter().filter_map(|exhibit| exhibit.automaton.as_ref());
        let is_busy = automata.map(|own| own.size().edges).sum::<usize>() > MAX_PRODUCT_EDGES;
        if whole.is_whole && is_busy && goal.conjuncts.len() > 1 {
            gallery(true)
        } else {
            Ok(whole)
        }
    }

    fn heading(&self) -> String {
        let (model, Outcome { status, plan, policy, stats, .. }) =
            (&self.run.task.model, self.outcome);
        let answer = answer_name(&self.run);
        let verdict = match (plan, status) {
            (Some(plan), _) => format!(
                "Solved: {}, cost {}{}{}",
                counted(plan.steps().len(), "step"),
                plan.cost(),
                plan.shown_metric()
                    .map_or(String::new(), |own| format!(", metric {}", number::show(own))),
                if plan.is_optimal() { ", optimal" } else { "" }
            ),
            (_, Status::Solved) => policy
                .iter()
                .map(|own| {
                    format!(
                        "Solved: a {} policy of {}",
                        own.controller().kind.name(),
                        counted(own.node_count(), "node")
                    )
                })
                .collect(),
            (_, Status::Unsolvable) => "Proved unsolvable".into(),
            (_, Status::Timeout) => format!("No {answer} within the time limit"),
            (_, Status::OutOfMemory) => format!("No {answer} within the memory limit"),
            (_, Status::Cancelled) => "Interrupted".into(),
            _ => format!("No {answer}, and no proof that there is none"),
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
            if *status == Status::Solved { "gained" } else { "lost" },
            counts.map(|(count, noun)| counted(count as usize, noun)).join(" · "),
        )
    }

    fn reason(&self) -> String {
        let explained =
            self.explanation.map(|found| explanation::text(found, &self.run.task.model));
        let Some(text) = explained.or_else(|| self.outcome.why().map(Error::to_string)) else {
            return String::new();
        };
        let text = escaped(&text);
        format!(
            "<section id=\"reason\"><h2>Why there is no {}</h2>\n<pre>{text}</pre></section>\n",
            answer_name(&self.run)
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
         state (step 0), then the state after each step. ",
    );
    html += if gallery.is_forever {
        "The goal holds if some run passes a double circle again and again."
    } else {
        "A double circle accepts; a state that fits no edge violates the goal."
    };
    // A Büchi automaton has no one run on a trace.
    let trace = trace.filter(|_| !gallery.is_forever);
    if trace.is_some() {
        html += " The plan's trace is <b class=\"trace\">blue</b>.";
    }
    if !gallery.is_whole {
        html += " The whole automaton is too large to read, so each conjunct has its own.";
    }
    if gallery.is_cut {
        html += &format!(" These are the first {MAX_AUTOMATA}.");
    }
    html += match gallery.exhibits.len() {
        0..=1 => "</p>\n<div>",
        2..=MAX_UNSCROLLED => "</p>\n<div class=\"figures\">",
        _ => "</p>\n<div class=\"scroll figures\">",
    };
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

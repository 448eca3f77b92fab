//! Each feature, alone and with each other one, under every option: it works, or it exits 34 and
//! names both.

use std::fs;

use tempfile::TempDir;
use tide_orchestrate::{ErrorKind, Options, Status, Task, Validity};

use crate::{Ran, run};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Feature {
    History,
    Numbers,
    Preferences,
    Outcomes,
    Forever,
}

use Feature::*;

const ALL: [Feature; 5] = [History, Numbers, Preferences, Outcomes, Forever];
const DONE: &str = "(move a b)\n(:observe (at b) (not (at a)))\n";
const WISH: &str = "G !at_b";

impl Feature {
    /// How a refusal names it.
    fn word(self) -> &'static str {
        ["history", "num", "preferences", "`oneof`", "`--forever`"][self as usize]
    }
}

/// A robot on the line a, b, c. It cannot get to d.
struct Case {
    features: [Feature; 2],
    folder: TempDir,
}

fn cases() -> impl Iterator<Item = Case> {
    (0..ALL.len()).flat_map(|at| ALL[at..].iter().map(move |&other| Case::new([ALL[at], other])))
}

fn working_cases() -> impl Iterator<Item = Case> {
    cases().filter(|case| !case.is_refused())
}

impl Case {
    fn new(features: [Feature; 2]) -> Self {
        let case = Self { features, folder: TempDir::new().unwrap() };
        let moved =
            format!("(and (not (at ?a)) (at ?b) {})", case.with(Numbers, "(decrease (charge) 1)"));
        let effect = if case.has(Outcomes) { format!("(oneof {moved} (and))") } else { moved };
        let domain = format!(
            "(define (domain line) (:predicates (at ?a) (road ?a ?b)) (:functions (charge))
               (:action move :parameters (?a ?b) :precondition (and (at ?a) (road ?a ?b)) :effect {effect}) {})",
            case.with(Numbers, "(:action plug :effect (assign (charge) 2))")
        );
        let problem = "(define (problem p) (:objects a b c d)
            (:init (at a) (= (charge) 2) (road a b) (road b a) (road b c) (road c b)))";
        for (name, text) in [("domain", &*domain), ("problem", problem), ("done", DONE)] {
            fs::write(case.folder.path().join(name), text).unwrap();
        }
        case
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn with(&self, feature: Feature, text: &'static str) -> &'static str {
        if self.has(feature) { text } else { "" }
    }

    fn is_refused(&self) -> bool {
        [Preferences, Outcomes, Forever].into_iter().filter(|&own| self.has(own)).count() > 1
    }

    /// Both tenses, a bound and an action.
    fn goal(&self, place: &str) -> String {
        format!(
            "{}F at_{place} & G(at_c -> O did(move(a, b))) & G[0,1] !at_c{}",
            self.with(Forever, "G F at_a & G "),
            self.with(Numbers, " & G(charge >= 1)")
        )
    }

    /// `words` come before the files, and `more` after them.
    fn run(&self, words: &[&str], more: &[&str], place: &str) -> Ran {
        let (goal, wish) = (format!("--goal={}", self.goal(place)), format!("--prefer=3: {WISH}"));
        let mut all = [words, &["domain", "problem"], more, &[&goal]].concat();
        let flags = [(History, "--history=done"), (Preferences, &wish), (Forever, "--forever")];
        all.extend(flags.iter().filter(|flag| self.has(flag.0)).map(|flag| flag.1));
        run(self.folder.path(), &all, "(:plan)\n")
    }

    fn plan(&self, flags: &[&str]) -> Ran {
        self.run(&["--json"], flags, "c")
    }

    /// The answer shows that no feature was ignored.
    #[track_caller]
    fn assert_solved(&self, ran: &Ran) {
        let (answer, about) = (ran.json(), format!("{:?}: {}{}", self.features, ran.out, ran.err));
        assert_eq!((ran.code, answer["status"].as_str()), (0, Some("solved")), "{about}");
        assert_eq!(answer["policy"].is_object(), self.has(Outcomes), "{about}");
        assert_eq!(answer["loop_start"].is_number(), self.has(Forever), "{about}");
        assert_eq!(answer["violated"]["prefer-1"] == 1, self.has(Preferences), "{about}");
        let actions = format!("{}{}", answer["plan"], answer["policy"]);
        assert_eq!(actions.contains("(plug)"), self.has(Numbers), "{about}");
        let first_move = actions.split("(move ").nth(1).unwrap();
        assert_eq!(first_move.starts_with('b'), self.has(History), "{about}");
    }

    #[track_caller]
    fn assert_refused(&self, ran: &Ran, words: &[&str]) {
        let names_all = words.iter().all(|word| ran.err.contains(word));
        assert!(ran.code == 34 && names_all, "{:?}: {} {}", self.features, ran.code, ran.err);
    }
}

#[test]
fn planning_validating_and_following() {
    for case in cases() {
        let planned = case.plan(&["--plan-file=answer", "--time-limit=60", "--memory-limit=4G"]);
        let followed = case.run(&["follow"], &[], "c");
        if case.is_refused() {
            fs::write(case.folder.path().join("answer"), "").unwrap();
            for ran in [planned, followed, case.run(&["validate"], &["answer"], "c")] {
                case.assert_refused(&ran, &case.features.map(Feature::word));
            }
            continue;
        }
        case.assert_solved(&planned);
        case.assert_solved(&followed);
        let codes = ["c", "d"].map(|place| case.run(&["validate"], &["answer"], place).code);
        assert_eq!(codes, [0, 1], "{:?}", case.features);
    }
}

#[test]
fn limits() {
    for case in working_cases() {
        assert_eq!(case.plan(&["--time-limit=0"]).code, 23, "{:?}", case.features);
    }
}

#[test]
fn optimal_and_anytime() {
    for case in working_cases() {
        for flag in ["--optimal", "--anytime"] {
            let ran = case.plan(&[flag]);
            if let Some(other) = [Outcomes, Forever].into_iter().find(|&own| case.has(own)) {
                case.assert_refused(&ran, &[flag, other.word()]);
            } else {
                case.assert_solved(&ran);
                let answer = ran.json();
                assert!(
                    answer["optimal"] == true && answer["lower_bound"] == answer["metric"],
                    "{answer}"
                );
            }
        }
    }
}

#[test]
fn explain_and_report() {
    for case in working_cases() {
        let ran = case.run(&["--json"], &["--explain"], "d");
        let culprits = &ran.json()["explanation"]["conjuncts"];
        let is_named = culprits[0]["text"].as_str().is_some_and(|text| text.ends_with("F at_d"));
        assert!(
            ran.code == 11 && is_named && culprits[1].is_null(),
            "{:?}: {}",
            case.features,
            ran.out
        );

        case.assert_solved(&case.plan(&["--report=page"]));
        let page = fs::read_to_string(case.folder.path().join("page")).unwrap();
        // A policy has no one trace to show a history or numbers on.
        let marks =
            ["band history", "id=\"numbers\"", "id=\"preferences\"", "id=\"policy\"", "band loop"];
        for (feature, mark) in ALL.into_iter().zip(marks) {
            let is_shown = case.has(feature) && (feature == Outcomes || !case.has(Outcomes));
            assert_eq!(page.contains(mark), is_shown, "{:?}: {mark}", case.features);
        }
    }
}

/// Needs Fast Downward: `tide-orchestrate planners install`.
#[test]
fn an_external_planner() {
    for case in working_cases() {
        let ran = case.plan(&["--planner=fd-lama"]);
        match [Outcomes, Forever, Numbers].into_iter().find(|&own| case.has(own)) {
            Some(other) => case.assert_refused(&ran, &["planner", other.word()]),
            None => case.assert_solved(&ran),
        }
    }
}

#[test]
fn strong_goes_with_all_but_forever() {
    let [plain, failing, endless] = [History, Outcomes, Forever].map(|own| Case::new([own; 2]));
    plain.assert_solved(&plain.plan(&["--strong"]));
    assert_eq!(failing.plan(&["--strong"]).code, 11);
    endless.assert_refused(&endless.plan(&["--strong"]), &["`--strong`", "`--forever`"]);
}

#[test]
fn the_rust_interface() {
    for case in cases() {
        let path = |name| case.folder.path().join(name);
        let task = Task::from_files(path("domain"), path("problem")).unwrap();
        let mut goal = task.goal(&case.goal("c")).unwrap();
        if case.has(Preferences) {
            goal = goal.prefer(3.0, WISH).unwrap();
        }
        let options = if case.has(Forever) { Options::new().forever() } else { Options::new() };
        let outcome = match case.has(History) {
            true => task
                .mission(&goal, &options)
                .and_then(|mut own| own.replay(DONE).and_then(|_| own.plan())),
            false => task.solve(&goal, &options),
        };
        if case.is_refused() {
            assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Unsupported);
            continue;
        }
        let outcome = outcome.unwrap();
        assert_eq!(outcome.status, Status::Solved);
        let answer =
            outcome.policy.map_or_else(|| outcome.plan.unwrap().to_string(), |own| own.to_json());
        let validity =
            task.validate_after(&goal, case.with(History, DONE), &answer, &options).unwrap();
        let Validity::Valid { violated, .. } = validity else { panic!("{validity:?}\n{answer}") };
        assert_eq!(violated.len(), usize::from(case.has(Preferences)));
    }
}

//! The grounder, the mutexes and the relaxation against the lifted semantics: wherever a random walk
//! through a random ADL domain ends, the planner must find a way there.

use fastrand::Rng;
use tide_orchestrate::{Options, Status, Task};

const OBJECTS: [&str; 3] = ["a", "b", "c"];
const TYPES: [&str; 4] = ["object", "small", "large", "(either small large)"];
const FLUENTS: [(&str, usize); 4] = [("flag", 0), ("mark", 1), ("spot", 1), ("link", 2)];
const OTHERS: [(&str, usize); 4] = [("kind", 1), ("road", 2), ("path", 2), ("lonely", 1)];

struct Writer(Rng);

impl Writer {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.0.usize(..items.len())].clone()
    }

    fn term(&mut self, variables: usize) -> String {
        if self.0.usize(..6) == 0 {
            self.pick(&OBJECTS).into()
        } else {
            format!("?v{}", self.0.usize(..variables))
        }
    }

    fn atom(&mut self, predicates: &[(&str, usize)], variables: usize) -> String {
        let (name, arity) = self.pick(predicates);
        format!(
            "({name}{})",
            (0..arity).map(|_| format!(" {}", self.term(variables))).collect::<String>()
        )
    }

    fn condition(&mut self, variables: usize, depth: usize) -> String {
        match self.0.usize(..if depth == 0 { 5 } else { 11 }) {
            0..3 => self.atom(&FLUENTS, variables),
            3 => self.atom(&OTHERS, variables),
            4 => format!("(not (= {} {}))", self.term(variables), self.term(variables)),
            5 | 6 => format!("(not {})", self.condition(variables, depth - 1)),
            7 | 8 => {
                let connective = self.pick(&["and", "or", "imply"]);
                format!(
                    "({connective} {} {})",
                    self.condition(variables, depth - 1),
                    self.condition(variables, depth - 1)
                )
            }
            _ => {
                let (quantifier, kind) = (self.pick(&["exists", "forall"]), self.pick(&TYPES));
                format!(
                    "({quantifier} (?v{variables} - {kind}) {})",
                    self.condition(variables + 1, depth - 1)
                )
            }
        }
    }

    fn effect(&mut self, variables: usize, depth: usize) -> String {
        match self.0.usize(..if depth == 0 { 2 } else { 5 }) {
            0 => format!("(not {})", self.atom(&FLUENTS, variables)),
            2 => format!("(when {} {})", self.condition(variables, 1), self.effect(variables, 0)),
            3 => format!(
                "(forall (?v{variables} - {}) {})",
                self.pick(&TYPES),
                self.effect(variables + 1, depth - 1)
            ),
            _ => self.atom(&FLUENTS, variables),
        }
    }

    /// Consumes one atom for another, which is what mutex groups are made of, and may do more.
    fn action(&mut self, number: usize) -> String {
        let (first, second) = (self.pick(&TYPES), self.pick(&TYPES));
        let (consumed, produced) = (self.atom(&FLUENTS, 2), self.atom(&FLUENTS, 2));
        let condition = if self.0.bool() { self.condition(2, 2) } else { String::new() };
        let more = if self.0.usize(..3) == 0 { self.effect(2, 2) } else { String::new() };
        format!(
            "(:action act{number} :parameters (?v0 - {first} ?v1 - {second})
               :precondition (and {consumed} {condition}) :effect (and (not {consumed}) {produced} {more}))\n"
        )
    }

    fn domain(&mut self) -> String {
        format!(
            "(define (domain d) (:types small large) (:constants a b - small c - large)
               (:predicates (flag) (mark ?x) (spot ?x) (link ?x ?y) (kind ?x) (road ?x ?y) (path ?x ?y) (lonely ?x))
               (:derived (path ?x ?y) (or (link ?x ?y) (exists (?z) (and (path ?x ?z) (path ?z ?y)))))
               (:derived (lonely ?x - small) (forall (?y) (not (path ?x ?y))))\n{})",
            (0..5).map(|number| self.action(number)).collect::<String>()
        )
    }
}

fn calls(name: &str, arity: usize) -> Vec<String> {
    let longer = |calls: Vec<String>, _| {
        calls.iter().flat_map(|call| OBJECTS.map(|object| format!("{call} {object}"))).collect()
    };
    (0..arity).fold(vec![name.to_owned()], longer).iter().map(|call| format!("({call})")).collect()
}

#[test]
fn the_end_of_a_random_walk_is_reached() {
    let all = |predicates: &[(&str, usize)]| {
        predicates.iter().flat_map(|&(name, arity)| calls(name, arity)).collect::<Vec<_>>()
    };
    let (fluents, statics) = (all(&FLUENTS), all(&OTHERS[..2]));
    let mut actions: Vec<_> = (0..5).flat_map(|number| calls(&format!("act{number}"), 2)).collect();
    let (count, mut moved) = (crate::random::task_count(), 0);
    for seed in 0..count {
        let mut writer = Writer(Rng::with_seed(seed));
        let domain = writer.domain();
        let init: String =
            fluents.iter().chain(&statics).filter(|_| writer.0.usize(..4) == 0).cloned().collect();
        let task = Task::parse(
            &domain,
            &format!("(define (problem p) (:domain d) (:init {init}) (:goal (and)))"),
        )
        .unwrap();
        let (mut state, mut visits) = (task.initial_state(), Vec::new());
        for _ in 0..6 {
            writer.0.shuffle(&mut actions);
            let Some(next) =
                actions.iter().find_map(|action| task.state_after(&state, &[action]).ok())
            else {
                break;
            };
            let atoms = next.atoms();
            let literal = |atom: &String| {
                if atoms.contains(atom) { atom.clone() } else { format!("(not {atom})") }
            };
            visits.push(format!(
                "(eventually (and {}))",
                fluents.iter().map(literal).collect::<String>()
            ));
            state = next;
        }
        let goal = format!("(and {})", visits.iter().rev().step_by(3).cloned().collect::<String>());
        let outcome = task.solve(&task.goal(&goal).unwrap(), &Options::new()).unwrap();
        assert_eq!(outcome.status, Status::Solved, "seed {seed}\n{domain}\n{init}\n{goal}");
        moved += u64::from(outcome.plan.is_some_and(|plan| plan.steps().len() > 1));
    }
    assert!(3 * moved > count, "only {moved} of {count} plans have several steps");
}

//! Random lifted tasks, small enough to search out.

use fastrand::Rng;

/// What a task may use beyond ADL, derived predicates and costs.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub numbers: bool,
    pub outcomes: bool,
    pub preferences: bool,
    /// Past and future in one formula, bounds and `did`.
    pub whole_language: bool,
}

pub struct Case {
    pub domain: String,
    pub problem: String,
}

impl std::fmt::Display for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}\n{}", self.domain, self.problem)
    }
}

pub const FUTURE: &[(&str, usize)] = &[
    ("next", 1),
    ("next", 1),
    ("weak-next", 1),
    ("eventually", 1),
    ("eventually", 1),
    ("eventually", 1),
    ("always", 1),
    ("final", 1),
    ("until", 2),
    ("weak-until", 2),
    ("release", 2),
    ("at-most-once", 1),
    ("sometime-before", 2),
    ("sometime-after", 2),
    ("within 2", 1),
    ("always-within 1", 2),
    ("hold-after 1", 1),
    ("hold-during 1 3", 1),
];
pub const PAST: &[(&str, usize)] = &[
    ("yesterday", 1),
    ("weak-yesterday", 1),
    ("once", 1),
    ("once", 1),
    ("historically", 1),
    ("since", 2),
];
pub const BOUNDED: &[(&str, usize)] = &[
    ("eventually 0 2", 1),
    ("eventually 1 2", 1),
    ("always 1 2", 1),
    ("until 1 3", 2),
    ("release 0 2", 2),
    ("next 2", 1),
    ("weak-next 2", 1),
    ("once 0 2", 1),
    ("once 2 4", 1),
    ("historically 1 2", 1),
    ("since 1 3", 2),
    ("weak-yesterday 2", 1),
];

pub struct Generator {
    pub rng: Rng,
    features: Features,
    places: Vec<String>,
    /// The variables in scope.
    scope: Vec<String>,
    /// Whether a condition may use the derived predicates.
    derives: bool,
    /// Whether some actions use up a resource.
    has_fuel: bool,
}

impl Generator {
    pub fn new(seed: u64, features: Features) -> Self {
        let mut rng = Rng::with_seed(seed);
        let places = (0..rng.usize(2..4)).map(|number| format!("o{number}")).collect();
        Self {
            has_fuel: seed.is_multiple_of(3),
            rng,
            features,
            places,
            scope: Vec::new(),
            derives: false,
        }
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.rng.usize(..odds) == 0
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }

    fn several(
        &mut self,
        count: std::ops::Range<usize>,
        mut part: impl FnMut(&mut Self) -> String,
    ) -> String {
        (0..self.rng.usize(count)).map(|_| part(self)).collect::<Vec<_>>().join(" ")
    }

    fn term(&mut self) -> String {
        let from = if self.scope.is_empty() || self.one_in(4) { &self.places } else { &self.scope };
        from[self.rng.usize(..from.len())].clone()
    }

    /// An atom that actions change.
    pub fn fluent(&mut self) -> String {
        match self.rng.usize(..7) {
            0 | 1 => format!("(at {})", self.term()),
            2..5 => format!("(p {})", self.term()),
            _ => self.pick(&["(q)", "(r)"]).into(),
        }
    }

    fn comparison(&mut self) -> String {
        let left = self.pick(&[
            "(x)",
            "(x)",
            "(y)",
            "(+ (x) (y))",
            "(- (x) (y))",
            "(* 0.1 (x))",
            "(* (x) (y))",
            "(/ (x) (y))",
        ]);
        format!(
            "({} {left} {})",
            self.pick(&["<", "<=", "=", ">=", ">"]),
            self.pick(&["0", "0.3", "1", "2", "3", "(y)"])
        )
    }

    fn literal(&mut self) -> String {
        let atom = match self.rng.usize(..12) {
            0 => format!("(link {} {})", self.term(), self.term()),
            1 if !self.scope.is_empty() => format!("(= {} {})", self.term(), self.term()),
            2 if self.derives => format!("(reach {})", self.term()),
            3 if self.derives => "(calm)".into(),
            4..8 if self.features.numbers => self.comparison(),
            _ => self.fluent(),
        };
        if self.one_in(3) { format!("(not {atom})") } else { atom }
    }

    /// The type `none` has no objects.
    fn quantified(&mut self, word: &str, body: impl FnOnce(&mut Self) -> String) -> String {
        let variable = format!("?v{}", self.scope.len());
        self.scope.push(variable.clone());
        let (kind, body) = (if self.one_in(8) { "none" } else { "place" }, body(self));
        self.scope.pop();
        format!("({word} ({variable} - {kind}) {body})")
    }

    pub fn condition(&mut self, depth: usize) -> String {
        match self.rng.usize(..10) {
            0 | 1 if depth > 0 => {
                format!("(and {})", self.several(0..4, |own| own.condition(depth - 1)))
            }
            2 if depth > 0 => {
                format!("(or {})", self.several(2..3, |own| own.condition(depth - 1)))
            }
            3 if depth > 0 => {
                let word = self.pick(&["forall", "exists"]);
                self.quantified(word, |own| own.condition(depth - 1))
            }
            _ => self.literal(),
        }
    }

    /// Each update is guarded, so that there are few states.
    fn update(&mut self) -> String {
        self.pick(&[
            "(when (< (x) 3) (increase (x) 1))",
            "(when (> (x) 0) (decrease (x) 1))",
            "(when (< (y) 2) (increase (y) 0.5))",
            "(assign (y) (x))",
            "(assign (x) 3)",
            "(assign (y) 0)",
            "(when (= (x) 1) (scale-up (x) 2))",
            "(when (and (<= (+ (x) (y)) 3) (>= (x) 0)) (increase (x) (y)))",
            "(when (= (y) 2) (scale-down (y) (x)))",
        ])
        .into()
    }

    fn effect(&mut self, depth: usize) -> String {
        match self.rng.usize(..12) {
            0 | 1 if depth > 0 => {
                format!("(when {} {})", self.condition(1), self.effect(depth - 1))
            }
            2 if depth > 0 => self.quantified("forall", |own| own.effect(depth - 1)),
            3..6 if depth > 1 && self.features.outcomes => {
                format!(
                    "(oneof {})",
                    self.several(2..4, |own| format!(
                        "(and {})",
                        own.several(0..3, |own| own.effect(1))
                    ))
                )
            }
            6..9 if depth > 1 && self.features.numbers => self.update(),
            // Mostly left to `move`, so that it is often a mutex group.
            _ => match self.fluent() {
                atom if atom.starts_with("(at") && !self.one_in(6) => self.effect(depth),
                atom if self.one_in(3) => format!("(not {atom})"),
                atom => atom,
            },
        }
    }

    fn cost(&mut self) -> String {
        match self.rng.usize(..10) {
            0 => format!("(increase (total-cost) (toll {}))", self.term()),
            1 if self.features.numbers => {
                format!("(when {} (increase (total-cost) 0.5))", self.literal())
            }
            2 if self.features.numbers => "(when (>= (x) 0) (increase (total-cost) (x)))".into(),
            _ => format!("(increase (total-cost) {})", self.rng.usize(..4)),
        }
    }

    fn action(&mut self, name: &str, parameters: usize, needs: &str, does: &str) -> String {
        self.scope = ["?a", "?b"][..parameters].iter().map(|&own| own.into()).collect();
        let list: String = self.scope.iter().map(|own| format!("{own} - place ")).collect();
        let least = usize::from(does.is_empty());
        let mut condition = self.several(0..2 + least, |own| own.condition(1));
        let mut does = does.to_owned();
        if self.features.numbers && self.has_fuel && self.rng.bool() {
            let taken = self.pick(&["1", "1.5", "2"]);
            condition += &format!("(>= (fuel) {taken})");
            does += &format!("(decrease (fuel) {taken})");
        }
        if self.features.preferences && self.one_in(6) {
            condition += &format!("(preference w0 {})", self.literal());
        }
        let (effects, cost) =
            (self.several(least..2 + 2 * least, |own| own.effect(2)), self.cost());
        self.scope.clear();
        format!(
            "(:action {name} :parameters ({list}) :precondition (and {needs} {condition}) :effect (and {does} {effects} {cost}))\n"
        )
    }

    pub fn domain(&mut self) -> String {
        let rules = if self.one_in(3) {
            let (word, base, calm) =
                (self.pick(&["exists", "forall"]), self.fluent(), self.condition(1));
            let joint = if word == "exists" { "and" } else { "imply" };
            self.derives = true;
            format!(
                "(:derived (reach ?a - place) (or (at ?a) (and {base} ({word} (?b - place) ({joint} (link ?b ?a) (reach ?b))))))
                 (:derived (calm) (or {calm} (not (reach o1))))\n"
            )
        } else {
            String::new()
        };
        let mut actions = self.action("move", 2, "(at ?a) (link ?a ?b)", "(not (at ?a)) (at ?b)");
        for number in 0..self.rng.usize(2..6) {
            let parameters = usize::from(number % 2 == 0);
            let needs = if parameters > 0 && self.rng.bool() { "(at ?a)" } else { "" };
            actions += &self.action(&format!("a{number}"), parameters, needs, "");
        }
        format!(
            "(define (domain d) (:types none - place) (:constants {} - place)
             (:predicates (at ?a) (p ?a) (q) (r) (link ?a ?b) (reach ?a) (calm))
             (:functions (total-cost) (toll ?a) (x) (y) (fuel))\n{rules}{actions})",
            self.places.join(" ")
        )
    }

    pub fn formula(&mut self, operators: &[(&str, usize)], depth: usize) -> String {
        let (name, operands) = match self.rng.usize(..10) {
            0 if depth == 0 && self.features.whole_language => {
                return match self.rng.usize(..3) {
                    0 => format!("(did (move {} {}))", self.term(), self.term()),
                    1 => format!("(did (a0 {}))", self.term()),
                    _ => self.pick(&["(did move)", "(did (a1))"]).into(),
                };
            }
            _ if depth == 0 => return self.condition(1),
            0 => ("not", 1),
            1 | 2 => ("and", 2),
            3 => ("or", 2),
            4 if depth < 3 && self.one_in(2) => {
                let word = self.pick(&["forall", "exists"]);
                return self.quantified(word, |own| own.formula(operators, depth - 1));
            }
            _ => self.pick(operators),
        };
        let operand = |own: &mut Self| {
            let less = own.rng.usize(1..=depth.min(2));
            own.formula(operators, depth - less)
        };
        format!("({name} {})", self.several(operands..operands + 1, operand))
    }

    pub fn goal(&mut self) -> String {
        let depth = self.rng.usize(1..4);
        match self.rng.usize(..10) {
            0 => format!("(and {})", self.several(1..4, Self::literal)),
            1 | 2 => self.formula(PAST, depth),
            // The same atom at two times, which a relaxation must not take for a contradiction.
            3 => {
                let (atom, steps) = (self.fluent(), self.rng.usize(1..5));
                let (outer, step) = self.pick(&[("eventually", "(next "), ("once", "(yesterday ")]);
                format!(
                    "({outer} (and {atom} {}(not {atom}){}))",
                    step.repeat(steps),
                    ")".repeat(steps)
                )
            }
            4..8 if self.features.whole_language => {
                self.formula(&[FUTURE, PAST, PAST, BOUNDED].concat(), depth + 1)
            }
            4 | 5 => format!(
                "(and {})",
                self.several(2..4, |own| format!(
                    "(eventually {})",
                    own.formula(FUTURE, depth - 1)
                ))
            ),
            _ => format!("(and {})", self.several(1..3, |own| own.formula(FUTURE, depth))),
        }
    }

    pub fn init(&mut self) -> String {
        let mut init = vec!["(at o0)".to_owned()];
        for a in &self.places {
            let links = self.places.iter().filter(|_| self.rng.usize(..3) > 0);
            init.extend(links.map(|b| format!("(link {a} {b})")));
            init.extend(self.rng.bool().then(|| format!("(p {a})")));
            init.extend(
                (self.rng.usize(..4) > 0)
                    .then(|| format!("(= (toll {a}) {})", self.rng.usize(..5))),
            );
        }
        init.extend(self.rng.bool().then(|| "(q)".into()));
        let x = self.rng.usize(..3);
        init.push(format!("(= (x) {x}) (= (fuel) {})", x + 1));
        init.extend((!self.one_in(8)).then(|| format!("(= (y) {})", self.rng.usize(..2))));
        init.join(" ")
    }

    pub fn case(&mut self) -> Case {
        let (domain, init, mut goal) = (self.domain(), self.init(), self.goal());
        let mut rest = String::new();
        if self.one_in(4) {
            let (name, operands) = self.pick(FUTURE);
            rest += &format!(
                "(:constraints ({name} {}))",
                self.several(operands..operands + 1, Self::literal)
            );
        }
        if self.features.preferences {
            let wish =
                |own: &mut Self| format!("(preference w{} {})", own.rng.usize(..3), own.goal());
            let hard = if self.rng.bool() { goal } else { String::new() };
            let each = self
                .quantified("forall", |own| format!("(preference w2 {})", own.formula(FUTURE, 1)));
            goal = format!("(and {hard} {each} {})", self.several(1..4, wish));
            let weights = [0, 1, 2].map(|name| {
                format!("(* {} (is-violated w{name}))", self.pick(&["0", "1", "2.5", "4", "9"]))
            });
            rest += &format!(
                "(:metric minimize (+ {} {}))",
                self.pick(&["(total-cost)", "(total-time)", "0"]),
                weights.join(" ")
            );
        } else if self.rng.bool() {
            rest += "(:metric minimize (total-cost))";
        }
        Case {
            domain,
            problem: format!(
                "(define (problem p) (:domain d) (:init {init})\n(:goal {goal}) {rest})"
            ),
        }
    }
}

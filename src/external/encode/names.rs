//! The names under which a planner sees the task.

use rustc_hash::FxHashSet;

use crate::check::read::Step;
use crate::pddl::{Model, ObjectId, Term};
use crate::task::Action;

/// The words that one planner or another takes for a keyword, wherever they stand.
const KEYWORDS: &str = "abs all always always-within and assign at-most-once cos decrease define \
    domain either end eq exists forall hold-after hold-during imply increase is-violated maximize \
    minimize not number object oneof or over preference probabilistic problem scale-down scale-up \
    sin sometime sometime-after sometime-before start total-cost total-time unknown when within";

/// Hands out names that nothing else has.
#[derive(Clone)]
pub struct Namespace(FxHashSet<String>);

impl Namespace {
    pub fn fresh(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        for number in 2.. {
            if self.0.insert(name.clone()) {
                break;
            }
            name = format!("{wish}_{number}");
        }
        name
    }

    /// The user's name, unless a planner might not be able to read it.
    pub fn portable(&mut self, name: &str) -> String {
        if KEYWORDS.split(' ').any(|keyword| keyword == name) {
            return self.fresh(name);
        }
        if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_plain) {
            return name.to_owned();
        }
        self.fresh(&format!("x{}", name.replace(|c| !is_plain(c), "_")))
    }
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '-' | '_')
}

pub struct Names {
    pub objects: Vec<String>,
    pub schemas: Vec<String>,
    pub predicates: Vec<String>,
    pub functions: Vec<String>,
    /// The action that an encoding adds.
    pub check: String,
    pub taken: Namespace,
}

impl Names {
    /// Every name is one that any planner reads, and no two actions share one.
    pub fn portable(model: &Model) -> Self {
        let mut this = Self::new(model, Namespace::portable, "check_constraint");
        let mut seen = FxHashSet::default();
        for name in this.schemas.iter_mut().filter(|name| !seen.insert(name.to_string())) {
            *name = this.taken.fresh(name);
        }
        this
    }

    /// Actions and objects keep their names, so that plans need no translating.
    pub fn verbatim(model: &Model) -> Self {
        Self::new(model, |_, name| name.to_owned(), "finish")
    }

    fn new(model: &Model, in_plans: fn(&mut Namespace, &str) -> String, check: &str) -> Self {
        let schemas = model.schemas.iter().map(|schema| &schema.name);
        let tables = [
            model.objects.names(),
            model.predicates.names(),
            model.functions.names(),
            model.types.names(),
        ];
        let all = tables.into_iter().flatten().chain(schemas.clone()).cloned();
        let mut taken = Namespace(all.chain(KEYWORDS.split(' ').map(String::from)).collect());
        let function = |name: &String| match &**name {
            "total-cost" => name.clone(),
            _ => taken.portable(name),
        };
        Self {
            functions: model.functions.names().iter().map(function).collect(),
            objects: model.objects.names().iter().map(|name| in_plans(&mut taken, name)).collect(),
            schemas: schemas.map(|name| in_plans(&mut taken, name)).collect(),
            predicates: model.predicates.names().iter().map(|name| taken.portable(name)).collect(),
            check: taken.fresh(check),
            taken,
        }
    }

    /// `name object …`.
    pub fn call(&self, name: &str, arguments: &[ObjectId]) -> String {
        arguments.iter().fold(name.to_owned(), |text, &object| text + " " + &self.objects[object])
    }

    /// `(name term …)`.
    pub fn lifted(&self, name: &str, terms: &[Term]) -> String {
        let append = |text: String, term: &Term| match *term {
            Term::Variable(slot) => format!("{text} ?v{slot}"),
            Term::Object(object) => text + " " + &self.objects[object],
        };
        terms.iter().fold(format!("({name}"), append) + ")"
    }

    /// Whether a step of a planner's plan is this action.
    pub fn denotes(&self, step: &Step, action: &Action) -> bool {
        step.name == self.schemas[action.schema]
            && step
                .arguments
                .iter()
                .eq(action.arguments.iter().map(|&object| &self.objects[object]))
    }
}

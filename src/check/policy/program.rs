//! The policy's own actions and conditions, instantiated straight from the lifted task.

use rustc_hash::FxHashMap;

use super::controller::{Controller, condition};
use crate::base::deep;
use crate::base::error::{Error, Result};
use crate::base::ids::ids;
use crate::base::work;
use crate::check::chronicle::{GroundFluent, ground};
use crate::check::read::Step;
use crate::check::step::bind;
use crate::check::world::World;
use crate::logic::Goal;
use crate::pddl::{
    Arithmetic, Binding, Comparator, Comparison, Formula, GroundAtom, Leaf, Node, Number, ObjectId,
    Quantity, Schema, each_binding,
};

ids! {
    /// A ground condition.
    GateId;
}

pub const FALSE: GateId = GateId::new(0);
pub const TRUE: GateId = GateId::new(1);

pub enum Gate {
    Atom(usize),
    Compare(Comparator, Box<[Term; 2]>),
    Not(GateId),
    /// The conjunction if the flag is set, else the disjunction.
    Junction(bool, Vec<GateId>),
}

/// A ground numeric expression.
pub enum Term {
    /// `None` if it is undefined.
    Fixed(Option<Number>),
    Fluent(usize),
    Operation(Arithmetic, Vec<Term>),
}

pub struct Assignment {
    pub condition: GateId,
    pub fluent: usize,
    pub operation: Option<Arithmetic>,
    pub value: Term,
}

#[derive(Default)]
pub struct Outcome {
    /// Each with its condition.
    pub deletes: Vec<(GateId, usize)>,
    pub adds: Vec<(GateId, usize)>,
    pub assignments: Vec<Assignment>,
}

/// One of the actions that a step can stand for.
pub struct Reading {
    pub precondition: GateId,
    pub outcomes: Vec<Outcome>,
}

pub struct Act {
    pub name: String,
    pub arguments: Vec<ObjectId>,
    pub readings: Vec<Reading>,
}

pub struct Instruction {
    /// A position in [`Program::acts`], or `None` at a stop.
    pub act: Option<usize>,
    pub branches: Vec<(GateId, usize)>,
}

pub struct Program<'a> {
    pub world: &'a World<'a>,
    pub instructions: Vec<Instruction>,
    pub acts: Vec<Act>,
    pub gates: Vec<Gate>,
    /// The atoms and fluents that can change and are mentioned.
    pub atoms: Vec<GroundAtom>,
    pub fluents: Vec<GroundFluent>,
    /// By function: whether nothing reads its values.
    pub tallies: Vec<bool>,
    /// The body of each derived atom, and those atoms by stratum.
    pub bodies: FxHashMap<usize, GateId>,
    pub strata: Vec<Vec<(usize, GateId)>>,
    atom_numbers: FxHashMap<GroundAtom, (usize, GateId)>,
    fluent_numbers: FxHashMap<GroundFluent, usize>,
    tests: Vec<Formula>,
}

impl<'a> Program<'a> {
    pub fn new(world: &'a World<'a>, controller: &Controller) -> Result<Self> {
        let mut program = Self {
            world,
            instructions: Vec::new(),
            acts: Vec::new(),
            gates: vec![Gate::Junction(false, Vec::new()), Gate::Junction(true, Vec::new())],
            atoms: Vec::new(),
            fluents: Vec::new(),
            tallies: Vec::new(),
            bodies: FxHashMap::default(),
            strata: Vec::new(),
            atom_numbers: FxHashMap::default(),
            fluent_numbers: FxHashMap::default(),
            tests: Vec::new(),
        };
        let (mut acts, mut tests) = (FxHashMap::default(), FxHashMap::default());
        for node in &controller.nodes {
            if let Some(action) = &node.action
                && !acts.contains_key(action)
            {
                let act = program.act(action)?;
                acts.insert(action, program.acts.len());
                program.acts.push(act);
            }
            let mut branches = Vec::new();
            for branch in &node.next {
                for text in &branch.when {
                    if !tests.contains_key(text) {
                        let formula = condition(world.model, text)?;
                        tests.insert(text, program.gate(&formula, &mut Binding::new())?);
                        program.tests.push(formula);
                    }
                }
                let parts = branch.when.iter().map(|text| tests[text]).collect();
                branches.push((program.junction(true, parts), branch.to));
            }
            let act = node.action.as_ref().map(|action| acts[action]);
            program.instructions.push(Instruction { act, branches });
        }
        Ok(program)
    }

    /// Adds the rules of the derived atoms that are mentioned. No condition is added after this.
    pub fn seal(&mut self, goal: &Goal) -> Result<()> {
        let (model, mut number) = (self.world.model, 0);
        while let Some(atom) = self.atoms.get(number) {
            if let Some(stratum) = model.predicates[atom.predicate].stratum {
                let (GroundAtom { predicate, arguments }, mut options) = (atom.clone(), Vec::new());
                for rule in model.rules.iter().filter(|rule| rule.head == predicate) {
                    let mut typed = rule.parameters.iter().zip(&arguments);
                    if typed.all(|(parameter, &object)| parameter.kind.contains(object)) {
                        options.push(self.gate(&rule.body, &mut arguments.clone())?);
                    }
                }
                let body = self.junction(false, options);
                self.bodies.insert(number, body);
                self.strata.resize(self.strata.len().max(stratum + 1), Vec::new());
                self.strata[stratum].push((number, body));
            }
            number += 1;
        }
        let formulas = goal.conjuncts.iter().map(|own| &own.formula).chain(&self.tests);
        self.tallies = model.tallies(formulas.flat_map(Formula::fluents));
        Ok(())
    }

    /// A step that names no action has no reading.
    fn act(&mut self, text: &str) -> Result<Act> {
        let (world, step) = (self.world, step(text)?);
        let mut act = Act { name: step.name.clone(), arguments: Vec::new(), readings: Vec::new() };
        for &first in world.chronicle.actions.get(&step.name).into_iter().flatten() {
            let schema = &world.model.schemas[first];
            let Ok(arguments) = bind(world.model, schema, &step) else { continue };
            let precondition = self.gate(&schema.precondition, &mut arguments.clone())?;
            let outcomes = world.model.schemas[schema.outcomes.clone()].iter();
            let outcomes = outcomes.map(|own| self.outcome(own, &mut arguments.clone()));
            act.readings.push(Reading { precondition, outcomes: outcomes.collect::<Result<_>>()? });
            act.arguments = arguments;
        }
        Ok(act)
    }

    fn outcome(&mut self, schema: &Schema, binding: &mut Binding) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        for effect in &schema.effects {
            each_binding::<Error>(&effect.variables, binding, &mut |binding| {
                let condition = self.gate(&effect.condition, binding)?;
                let lists =
                    [(&effect.deletes, &mut outcome.deletes), (&effect.adds, &mut outcome.adds)];
                for (atoms, list) in lists.into_iter().filter(|_| condition != FALSE) {
                    for atom in atoms {
                        let arguments = atom.bind(binding, &mut Vec::new()).to_vec();
                        let atom = GroundAtom { predicate: atom.predicate, arguments };
                        list.push((condition, self.atom(atom).0));
                    }
                }
                Ok(true)
            })?;
        }
        for update in &schema.updates {
            each_binding::<Error>(&update.variables, binding, &mut |binding| {
                let condition = self.gate(&update.condition, binding)?;
                if condition != FALSE {
                    let fluent = self.fluent(ground(&update.target, binding));
                    let (operation, value) = (update.operation, self.term(&update.value, binding));
                    outcome.assignments.push(Assignment { condition, fluent, operation, value });
                }
                Ok(true)
            })?;
        }
        Ok(outcome)
    }

    fn gate(&mut self, formula: &Formula, binding: &mut Binding) -> Result<GateId> {
        self.world.control.charge(work::ALLOCATION)?;
        let node = formula.node();
        let all = matches!(node, Node::And(_) | Node::Forall(..));
        let variables = match node {
            Node::Equal(left, right) => {
                return Ok(constant(left.value(binding) == right.value(binding)));
            }
            Node::Not(body) => {
                return Ok(match deep(|| self.gate(body, binding))? {
                    FALSE => TRUE,
                    TRUE => FALSE,
                    gate => self.add(Gate::Not(gate)),
                });
            }
            Node::And(_) | Node::Or(_) => &[][..],
            Node::Forall(variables, _) | Node::Exists(variables, _) => variables,
            _ => {
                let gate = Leaf::of(node, binding, &mut Vec::new()).and_then(|own| self.leaf(own));
                return gate.ok_or_else(|| Error::internal("a temporal operator in a condition"));
            }
        };
        let mut parts = Vec::new();
        each_binding::<Error>(variables, binding, &mut |binding| {
            for operand in node.operands() {
                parts.push(deep(|| self.gate(operand, binding))?);
                if parts.last() == Some(&constant(!all)) {
                    return Ok(false);
                }
            }
            Ok(true)
        })?;
        Ok(self.junction(all, parts))
    }

    /// `None` for a `did`, which is no condition on a state.
    pub fn leaf(&mut self, leaf: Leaf<'_>) -> Option<GateId> {
        Some(match leaf {
            Leaf::Atom(predicate, _) if self.world.model.predicates[predicate].is_static() => {
                constant(self.world.is_true(leaf))
            }
            Leaf::Atom(predicate, arguments) => {
                self.atom(GroundAtom { predicate, arguments: arguments.to_vec() }).1
            }
            Leaf::Compare(Comparison { comparator, left, right }, binding) => {
                let sides = [left, right].map(|side| self.term(side, binding));
                self.add(Gate::Compare(*comparator, sides.into()))
            }
            Leaf::Did(..) => return None,
        })
    }

    fn add(&mut self, gate: Gate) -> GateId {
        self.gates.push(gate);
        GateId::new(self.gates.len() - 1)
    }

    fn junction(&mut self, all: bool, mut parts: Vec<GateId>) -> GateId {
        parts.retain(|&part| part != constant(all));
        match parts[..] {
            _ if parts.contains(&constant(!all)) => constant(!all),
            [] => constant(all),
            [only] => only,
            _ => self.add(Gate::Junction(all, parts)),
        }
    }

    fn atom(&mut self, atom: GroundAtom) -> (usize, GateId) {
        *self.atom_numbers.entry(atom).or_insert_with_key(|atom| {
            self.gates.push(Gate::Atom(self.atoms.len()));
            self.atoms.push(atom.clone());
            (self.atoms.len() - 1, GateId::new(self.gates.len() - 1))
        })
    }

    fn fluent(&mut self, fluent: GroundFluent) -> usize {
        *self.fluent_numbers.entry(fluent).or_insert_with_key(|fluent| {
            self.fluents.push(fluent.clone());
            self.fluents.len() - 1
        })
    }

    fn term(&mut self, quantity: &Quantity, binding: &[ObjectId]) -> Term {
        match quantity {
            Quantity::Fluent(own) if self.world.model.functions[own.function].fluent => {
                Term::Fluent(self.fluent(ground(own, binding)))
            }
            Quantity::Operation(operation, operands) => {
                let operands = operands.iter().map(|operand| self.term(operand, binding));
                Term::Operation(*operation, operands.collect())
            }
            _ => Term::Fixed(self.world.values().evaluate(quantity, binding)),
        }
    }
}

fn constant(value: bool) -> GateId {
    if value { TRUE } else { FALSE }
}

pub fn step(text: &str) -> Result<Step> {
    Step::from_pddl(text).ok_or_else(|| Error::internal("an action of the policy is malformed"))
}

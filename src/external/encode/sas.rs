//! An encoding in the SAS format (version 3) that Fast Downward's search reads.

use super::encoding::{Addition, Encoding};
use super::flatten::Flattener;
use super::names::Names;
use super::sas_blocks::{Counted, Operator, Writer};
use super::variables::Variables;
use crate::automaton::Product;
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::work;
use crate::pddl::Cost;
use crate::task::{Action, ActionId, Expr, FactId, GroundTask, Literal};

/// An action is split into an operator for each set of its conditional costs, up to this many.
pub const MAX_SURCHARGES: usize = 8;

pub struct File {
    pub text: String,
    /// Whether it has neither axioms nor conditional effects.
    pub is_plain: bool,
}

/// The ground task, made once. Each subproblem adds its own variables, start and goal.
pub struct Template {
    variables: Variables,
    declarations: Counted,
    /// The axiom layer of each variable, if it is derived.
    layers: Vec<Option<usize>>,
    mutexes: Counted,
    operators: Vec<Operator>,
    rules: Counted,
    has_metric: bool,
}

impl Template {
    /// With `has_metric`, operators have the costs of their actions.
    pub fn new(
        product: &Product<'_>,
        names: &Names,
        has_metric: bool,
        control: &Control,
    ) -> Result<Self> {
        let (task, groups) = (product.task, product.mutexes());
        let relevant = ActionId::all(task.actions.len()).filter(|&id| product.is_relevant(id));
        let mut actions: Vec<_> = relevant.map(|id| &task.actions[id]).collect();
        actions.retain(|action| !groups.contradict(action.required.iter().copied()));
        let variables = Variables::new(product, &actions);
        let mut writer = Writer::new(&variables, task, variables.facts.len(), Vec::new());
        for facts in &variables.facts {
            let value = |&fact: &FactId| {
                let (predicate, arguments) = task.facts.atom(fact);
                let arguments: Vec<_> = arguments.iter().map(|&id| &*names.objects[id]).collect();
                format!("{}({})", names.predicates[predicate], arguments.join(", "))
            };
            let layer = task.model.predicates[task.facts.atom(facts[0]).0].stratum;
            writer.declare(&facts.iter().map(value).collect::<Vec<_>>(), layer);
        }

        let is_many_valued = |fact| variables.is_many_valued(fact);
        let mut flattener = Flattener::new(task.facts.len(), &is_many_valued);
        let mut operators = Vec::new();
        for action in actions {
            control.charge(work::BDD)?;
            let name = names.call(&names.schemas[action.schema], &action.arguments);
            let mut own = addition(action, &variables);
            let needed = own.precondition.clone();
            let cases = if has_metric { priced(task, action) } else { vec![(Expr::True, 1)] };
            for (case, cost) in cases {
                own.precondition = Expr::and([needed.clone(), case]);
                let operator = writer.operator(&own, &mut flattener);
                operators.extend(operator.map(|own| Operator { name: name.clone(), cost, ..own }));
            }
        }
        for rule in &task.axioms.rules {
            control.charge(work::EXPANSION)?;
            let head = writer.pair(Literal::new(rule.head, true)).0;
            writer.rule(head, &flattener.conjunction(&rule.body, 0));
        }
        writer.define(&flattener.definitions);

        let mut mutexes = Counted::default();
        for group in groups.groups.iter() {
            let pairs: Vec<_> = group.iter().filter_map(|&fact| variables.of(fact)).collect();
            if pairs.iter().any(|pair| pair.0 != pairs[0].0) {
                let Counted { count, text } = Counted::of(&pairs);
                mutexes.push(&format!("begin_mutex_group\n{count}\n{text}end_mutex_group\n"));
            }
        }
        let Writer { declarations, layers, rules, .. } = writer;
        Ok(Self { variables, declarations, layers, mutexes, operators, rules, has_metric })
    }

    pub fn write(
        &self,
        task: &GroundTask,
        names: &Names,
        encoding: &Encoding,
        start: &[Word],
        control: &Control,
    ) -> Result<File> {
        let mut writer = Writer::new(&self.variables, task, self.layers.len(), self.layers.clone());
        for extra in &encoding.extras {
            writer.declare(&[format!("{}({})", extra.predicate, extra.arguments.join(", "))], None);
        }
        let is_many_valued = |fact| self.variables.is_many_valued(fact);
        let mut flattener =
            Flattener::new(encoding.first_extra + encoding.extras.len(), &is_many_valued);

        // The precondition is hidden in a derived fact unless it is an extra one, so that it
        // cannot clash with what an operator says about the same variable.
        let Addition { precondition, effects } = &encoding.every_action;
        let precondition = match precondition {
            Expr::True => Expr::True,
            Expr::Literal(own) if own.fact().index() >= encoding.first_extra => {
                precondition.clone()
            }
            _ => flattener.derived(precondition).into(),
        };
        let added = Addition { precondition, effects: effects.clone() };
        let added = writer.operator(&added, &mut flattener).unwrap_or_default();
        let check = encoding.check.as_ref().and_then(|own| writer.operator(own, &mut flattener));
        let check = check.map(|own| Operator { name: names.check.clone(), ..own });
        let goal = writer.pairs(&flattener.conjunction(&encoding.goal, 0));
        let goal = goal.unwrap_or_else(|| vec![writer.pair(flattener.derived(&Expr::False))]);
        writer.define(&flattener.definitions);

        let mut state = vec![0; writer.layers.len()];
        for fact in bits::ones(&start[..task.fact_words()]).map(FactId::new) {
            let basic = self.variables.of(fact).filter(|pair| self.layers[pair.0].is_none());
            basic.into_iter().for_each(|(variable, value)| state[variable] = value);
        }
        for (value, extra) in state[self.layers.len()..].iter_mut().zip(&encoding.extras) {
            *value = extra.initially.into();
        }

        let (metric, nothing) = (u8::from(self.has_metric), Operator::default());
        let mut text =
            format!("begin_version\n3\nend_version\nbegin_metric\n{metric}\nend_metric\n");
        self.declarations.write(&writer.declarations, &mut text);
        self.mutexes.write(&Counted::default(), &mut text);
        text += "begin_state\n";
        text.extend(state.iter().map(|value| format!("{value}\n")));
        text += "end_state\nbegin_goal\n";
        Counted::of(&goal).write(&Counted::default(), &mut text);
        text += "end_goal\n";
        let operators = self.operators.iter().map(|own| (own, &added));
        let operators = (operators.chain(check.iter().map(|own| (own, &nothing))))
            .filter(|(own, added)| own.effects.count + added.effects.count > 0);
        text += &format!("{}\n", operators.clone().count());
        let is_plain = writer.layers.iter().all(Option::is_none)
            && operators.clone().all(|(own, added)| !own.is_conditional && !added.is_conditional);
        for (own, added) in operators {
            control.charge(work::ALLOCATION + added.effects.text.len() / 8)?;
            text.extend(["begin_operator\n", &own.name, "\n"]);
            own.prevail.write(&added.prevail, &mut text);
            own.effects.write(&added.effects, &mut text);
            text += &format!("{}\nend_operator\n", if metric == 1 { own.cost } else { 1 });
        }
        self.rules.write(&writer.rules, &mut text);
        Ok(File { text, is_plain })
    }
}

/// The cases of what an action costs, each with its condition.
fn priced(task: &GroundTask, action: &Action) -> Vec<(Expr, Cost)> {
    let mut cases = vec![(Expr::True, action.cost)];
    // An optimal search is refused an action that has more.
    for surcharge in action.surcharges().iter().take(MAX_SURCHARGES) {
        let extra = task.objective.cost(surcharge.amount.constant().unwrap_or_default()).0;
        let split = |(case, cost): (Expr, Cost)| {
            let due = (Expr::and([case.clone(), surcharge.condition.clone()]), cost + extra);
            [due, (Expr::and([case, surcharge.condition.negated()]), cost)]
        };
        cases = cases.into_iter().flat_map(split).filter(|case| case.0 != Expr::False).collect();
    }
    cases
}

/// An action's precondition and effects. A delete gives way to any add on the same variable.
fn addition(action: &Action, variables: &Variables) -> Addition {
    let plain = action.effects.iter().map(|&literal| (&Expr::True, literal));
    let conditional = (action.conditional.iter())
        .flat_map(|effect| effect.effects.iter().map(|&literal| (&effect.condition, literal)));
    let mut changes: Vec<_> = (plain.chain(conditional))
        .filter_map(|(condition, literal)| {
            Some((variables.of(literal.fact())?.0, condition, literal))
        })
        .collect();
    changes.sort_by_key(|change| change.0);
    let mut effects = Vec::new();
    for changes in changes.chunk_by(|a, b| a.0 == b.0) {
        let adds = changes.iter().filter(|change| change.2.is_positive());
        let no_add = Expr::and(adds.map(|change| change.1.negated()));
        for &(_, condition, literal) in changes {
            let unless = if literal.is_positive() { Expr::True } else { no_add.clone() };
            effects.push((Expr::and([condition.clone(), unless]), literal));
        }
    }
    effects.retain(|(condition, _)| *condition != Expr::False);
    let required = action.required.iter().map(|&literal| literal.into());
    Addition { precondition: Expr::and(required.chain([action.rest.clone()])), effects }
}

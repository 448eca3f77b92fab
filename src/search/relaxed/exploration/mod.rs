//! Relaxed reachability and FF's relaxed plan.

mod serialize;

use super::additive::{Additive, MAX_COST, UNREACHED};
use super::factoring::Factored;
use super::graph::{NodeId, OperatorId, Role};
use super::relaxation::{Relaxation, Target};
use crate::automaton::Product;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::deep;
use crate::base::error::Result;
use crate::base::work;
use crate::task::{ActionId, Expr};

/// An action of a relaxed plan, and a node that it is there for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RelaxedStep {
    cost: u32,
    pub action: ActionId,
    pub purpose: NodeId,
    /// How often it is taken, to close a numeric gap.
    pub repeats: u32,
}

/// The working memory for exploring one relaxation from many states.
pub struct Exploration<'a> {
    product: &'a Product<'a>,
    relaxation: &'a Relaxation,
    additive: Additive<'a>,
    /// Set once `additive` works on the factored graph.
    factored: Option<&'a Factored>,
    may_factor: bool,
    pending: Vec<NodeId>,
    /// The nodes that the last relaxed plan needs.
    pub needed: Vec<NodeId>,
    plan: Vec<RelaxedStep>,
    /// The evaluation whose relaxed plan last used each node and each action.
    node_stamps: Vec<u32>,
    action_stamps: Vec<u32>,
    evaluation: u32,
    /// With numbers: how often each operator is repeated, and each action's place in the plan.
    repeats: Vec<u32>,
    places: Vec<u32>,
    /// Whether ties between the achievers of a test fall at random.
    pub is_shaken: bool,
    ties: fastrand::Rng,
    key: Vec<NodeId>,
}

fn unit_weight(role: Role) -> u32 {
    u32::from(role != Role::Inference)
}

impl<'a> Exploration<'a> {
    /// Counts steps, whatever they cost.
    pub fn new(product: &'a Product<'a>, relaxation: &'a Relaxation) -> Self {
        let factored = relaxation.factored_if_built();
        let additive = Additive::new(
            factored.map_or(&relaxation.graph, |factored| &factored.graph),
            unit_weight,
        );
        Self {
            factored,
            may_factor: factored.is_none(),
            ..Self::with(product, relaxation, additive)
        }
    }

    /// Stays on the relaxation's own graph, so that operators can be banned.
    pub fn unfactored(product: &'a Product<'a>, relaxation: &'a Relaxation) -> Self {
        Self::with(product, relaxation, Additive::new(&relaxation.graph, unit_weight))
    }

    /// Counts action costs, with every action at one or more.
    pub fn with_costs(product: &'a Product<'a>, relaxation: &'a Relaxation) -> Self {
        let weight =
            |action: ActionId| product.task.actions[action].cost.clamp(1, MAX_COST.into()) as u32;
        Self::with(
            product,
            relaxation,
            Additive::new(&relaxation.graph, |role| role.action().map_or(0, weight)),
        )
    }

    fn with(product: &'a Product<'a>, relaxation: &'a Relaxation, additive: Additive<'a>) -> Self {
        let (node_stamps, action_stamps) =
            (vec![0; relaxation.graph.node_count()], vec![0; product.task.actions.len()]);
        let (pending, needed, plan, key) = Default::default();
        Self {
            product,
            relaxation,
            additive,
            factored: None,
            may_factor: false,
            pending,
            needed,
            plan,
            node_stamps,
            action_stamps,
            evaluation: 0,
            is_shaken: false,
            ties: fastrand::Rng::with_seed(0),
            repeats: vec![
                1;
                if product.task.is_numeric() { relaxation.graph.roles.len() } else { 0 }
            ],
            places: vec![0; if product.task.is_numeric() { product.task.actions.len() } else { 0 }],
            key,
        }
    }

    /// Explores from `state` until the target is reached, and tells whether it is.
    pub fn reach(&mut self, state: &[Word], target: &Target, control: &Control) -> Result<bool> {
        self.reach_without(state, target, [], control)
    }

    /// The same, with some operators of an [`unfactored`](Self::unfactored) exploration left out.
    pub fn reach_without(
        &mut self,
        state: &[Word],
        target: &Target,
        banned: impl IntoIterator<Item = OperatorId>,
        control: &Control,
    ) -> Result<bool> {
        let stops_early = loose(self.product, self.relaxation, state, target).next().is_none();
        self.explore(state, if stops_early { &target.nodes } else { &[] }, banned, control)?;
        Ok(self.is_reached(state, target))
    }

    /// Explores everything, so that [`cost_of`](Self::cost_of) is right for every condition.
    /// Tells whether every factor can accept.
    pub fn survey(&mut self, state: &[Word], control: &Control) -> Result<bool> {
        self.explore(state, &[], [], control)?;
        Ok(self.is_reached(state, &self.relaxation.acceptance))
    }

    fn is_reached(&self, state: &[Word], target: &Target) -> bool {
        target.nodes.iter().all(|&node| self.cost(node) != UNREACHED)
            && loose(self.product, self.relaxation, state, target)
                .all(|condition| self.cost_of(condition) != UNREACHED)
    }

    fn explore(
        &mut self,
        state: &[Word],
        wanted: &[NodeId],
        banned: impl IntoIterator<Item = OperatorId>,
        control: &Control,
    ) -> Result<()> {
        if self.may_factor
            && let Some(factored) = self.relaxation.factored_if_due(self.product, control)?
        {
            (self.additive, self.factored, self.may_factor) =
                (Additive::new(&factored.graph, unit_weight), Some(factored), false);
        }
        self.additive.reset();
        banned.into_iter().for_each(|operator| self.additive.ban(operator));
        self.relaxation.each_true_node(self.product, state, |node| self.additive.give(node));
        let counting =
            self.relaxation.repetitions.count(self.product.task, state, |operator, count| {
                self.repeats[operator] = count;
                self.additive.repeat(
                    operator,
                    count,
                    if self.is_shaken { self.ties.u32(..2) } else { 0 },
                );
            });
        control.charge(state.len() + counting + self.additive.run(wanted))
    }

    #[inline]
    pub fn cost(&self, node: NodeId) -> u32 {
        self.additive.cost(node)
    }

    /// The additive cost of a condition. A literal that has no node is taken to be free.
    pub fn cost_of(&self, condition: &Expr) -> u32 {
        let costs = condition.operands().iter().map(|part| deep(|| self.cost_of(part)));
        let add = |sum: u32, cost| {
            if sum.max(cost) == UNREACHED { UNREACHED } else { (sum + cost).min(MAX_COST) }
        };
        match condition {
            Expr::Literal(literal) => {
                self.relaxation.node(*literal).map_or(0, |node| self.cost(node))
            }
            Expr::False | Expr::Or(_) => costs.min().unwrap_or(UNREACHED),
            Expr::True | Expr::And(_) => costs.fold(0, add),
        }
    }

    /// The FF heuristic: the weight of a relaxed plan, or `None` at a dead end.
    pub fn evaluate(
        &mut self,
        state: &[Word],
        target: &Target,
        control: &Control,
    ) -> Result<Option<u32>> {
        if !self.reach(state, target, control)? {
            return Ok(None);
        }
        let Self { product, relaxation, .. } = *self;
        self.evaluation += 1;
        self.plan.clear();
        self.needed.clear();
        self.pending.extend(&target.nodes);
        loose(product, relaxation, state, target)
            .for_each(|condition| self.choose_literals(condition));
        let mut total = 0u32;
        while let Some(node) = self.pending.pop() {
            if std::mem::replace(&mut self.node_stamps[node], self.evaluation) == self.evaluation {
                continue;
            }
            self.needed.push(node);
            let Some(operator) = self.additive.supporter(node) else { continue };
            let repeats = self.repeats.get(operator.index()).copied().unwrap_or(1);
            let added = match self.open(operator, node) {
                Some(action) => self.include(RelaxedStep {
                    cost: self.additive.cost(node),
                    action,
                    purpose: node,
                    repeats,
                }),
                None => 1,
            };
            total = total.saturating_add(added.saturating_mul(self.additive.weight(operator)));
        }
        let lazy = relaxation.lazy.iter().filter(|_| target.includes_lazy);
        let steps = lazy.map(|&id| product.factors[id].remaining(product.factor_state(state, id)));
        control.charge(work::COMPARISON * self.needed.len() + 2 * work::TEST * self.plan.len())?;
        Ok(Some(steps.fold(total, u32::saturating_add)))
    }

    /// Adds a step to the relaxed plan, and returns how many uses of its action are new.
    fn include(&mut self, step: RelaxedStep) -> u32 {
        let is_new = std::mem::replace(&mut self.action_stamps[step.action], self.evaluation)
            != self.evaluation;
        match self.places.get_mut(step.action.index()) {
            Some(&mut place) if !is_new => {
                let known = &mut self.plan[place as usize];
                let added = step.repeats.saturating_sub(known.repeats);
                if added > 0 {
                    *known = RelaxedStep { cost: known.cost.min(step.cost), ..step };
                }
                return added;
            }
            Some(place) => *place = self.plan.len() as u32,
            None if !is_new => return 0,
            None => {}
        }
        self.plan.push(step);
        step.repeats
    }

    /// Queues the preconditions of the operator that supports `node`, and returns its action.
    fn open(&mut self, operator: OperatorId, node: NodeId) -> Option<ActionId> {
        let (graph, original) = (self.additive.graph, &self.relaxation.graph);
        let (needs, action) =
            (graph.preconditions.get(operator.index()), graph.roles[operator].action());
        let Some(factored) = self.factored.filter(|_| action.is_some()) else {
            self.pending.extend(needs);
            return action;
        };
        self.key.clear();
        self.key.extend(needs);
        while let Some(at) = self.key.iter().position(|node| node.index() >= original.node_count())
        {
            let choice = self.additive.supporter(self.key.swap_remove(at))?;
            self.key.extend(graph.preconditions.get(choice.index()));
        }
        self.pending.extend(&self.key);
        original.roles[factored.original(node, &mut self.key)?].action()
    }

    fn choose_literals(&mut self, condition: &Expr) {
        match condition {
            Expr::Literal(literal) => self.pending.extend(self.relaxation.node(*literal)),
            Expr::Or(options) => {
                let cheapest = options.iter().min_by_key(|option| self.cost_of(option));
                cheapest.into_iter().for_each(|option| deep(|| self.choose_literals(option)));
            }
            _ => condition.operands().iter().for_each(|part| deep(|| self.choose_literals(part))),
        }
    }

    /// Whether the last relaxed plan uses `action`.
    #[inline]
    pub fn prefers(&self, action: ActionId) -> bool {
        self.action_stamps[action] == self.evaluation
    }

    /// The last relaxed plan, each action after those that it depends on.
    pub fn relaxed_plan(&mut self) -> &[RelaxedStep] {
        self.plan.sort_unstable();
        &self.plan
    }
}

/// The conditions of a target that have no node.
fn loose<'t>(
    product: &'t Product<'_>,
    relaxation: &'t Relaxation,
    state: &'t [Word],
    target: &'t Target,
) -> impl Iterator<Item = &'t Expr> {
    let lazy = relaxation.lazy.iter().filter(|_| target.includes_lazy);
    target.loose.iter().chain(
        lazy.filter_map(|&id| product.factors[id].relaxed_goal(product.factor_state(state, id))),
    )
}

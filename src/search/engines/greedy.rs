//! Lazy greedy best-first search with the FF heuristic and its preferred actions.

use super::frontier::{Evaluated, Frontier};
use super::lookahead::Lookahead;
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::base::work;
use crate::search::planner::Answer;
use crate::search::relaxed::exploration::Exploration;
use crate::search::relaxed::relaxation::Target;
use crate::search::space::{ROOT, SearchSpace, Vertex};
use crate::search::subproblem::{Subproblem, Transition};
use crate::task::{ActionId, Expr};

/// Any search looks ahead when its relaxed plan has this many steps for each open subgoal, and
/// evaluating the state after each step would be this much work. Many short ways are left to the
/// search: their order matters, and a blind one can spend a deadline for good.
const LONG_WAY: u32 = 12;
const DEAR_WAY: u64 = 2_000_000;
/// A numeric search follows this many lookaheads in a row that bring it no nearer.
const NUMERIC_SETBACKS: u32 = 50;
/// Putting one step of a relaxed plan in order.
const SERIALIZING_WORK: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guidance {
    /// FF alone.
    Plain,
    /// Also landmarks, novelty and variety.
    Rich,
    /// All that, and a lookahead along each relaxed plan. It is fast, and its plans are long.
    Hasty,
}

/// A search that can be suspended and taken up again.
pub struct Greedy {
    target: Target,
    /// A condition that ends the search, like the subproblem's own goal.
    milestone: Expr,
    space: SearchSpace,
    frontier: Frontier,
    lookahead: Lookahead,
    guidance: Guidance,
    is_started: bool,
    /// Set once a goal state has turned out to be a dead end of the temporal goal. From then on
    /// every state is checked, as the point of no return may lie far before the goal.
    is_wary: bool,
    last_progress: u64,
}

impl Greedy {
    pub fn new(subproblem: &Subproblem<'_>, guidance: Guidance) -> Self {
        Self {
            target: subproblem.target(),
            milestone: Expr::False,
            space: SearchSpace::new(subproblem.start, subproblem.control),
            frontier: Frontier::new(guidance != Guidance::Plain),
            lookahead: Lookahead::default(),
            guidance,
            is_started: false,
            is_wary: false,
            last_progress: 0,
        }
    }

    pub fn towards(subproblem: &Subproblem<'_>, milestone: Expr) -> Self {
        Self {
            target: subproblem.relaxation.target(&milestone),
            milestone,
            ..Self::new(subproblem, Guidance::Plain)
        }
    }

    /// Searches until it has done `patience` work without a new lowest heuristic value.
    pub fn run(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        patience: u64,
    ) -> Result<Answer> {
        let (control, mut state) = (subproblem.control, Vec::new());
        self.last_progress = control.work();
        if !std::mem::replace(&mut self.is_started, true)
            && let Some(plan) = self.descend(subproblem, exploration, ROOT, ROOT)?
        {
            return Ok(Answer::Plan(plan));
        }
        while control.work() - self.last_progress <= patience {
            let Some((parent, action)) = self.frontier.pop() else { return Ok(Answer::Unsolvable) };
            control.charge(work::STATE + subproblem.product.step_work())?;
            let transition = subproblem.step(&self.space.state(parent), action, &mut state);
            if self.is_end(subproblem, exploration, transition, &state)? {
                return Ok(Answer::Plan(self.space.plan(parent, &[action])));
            }
            if transition == Transition::Inside
                && let (vertex, true) = self.space.insert(&state, parent, &[action])
                && let Some(plan) = self.descend(subproblem, exploration, vertex, parent)?
            {
                return Ok(Answer::Plan(plan));
            }
        }
        Ok(Answer::Suspended)
    }

    /// Visits a new vertex and, for as long as that helps, the states that lookaheads lead to.
    fn descend(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        mut vertex: Vertex,
        mut parent: Vertex,
    ) -> Result<Option<Vec<ActionId>>> {
        // Closing one numeric gap often opens another, so it takes some rounds to gain ground.
        let tolerance = if subproblem.product.task.is_numeric() && self.guidance != Guidance::Rich {
            NUMERIC_SETBACKS
        } else {
            0
        };
        let (mut least, mut setbacks) = (u32::MAX, 0);
        while let Some(distance) = self.visit(subproblem, exploration, vertex, parent)? {
            setbacks = if distance < least { 0 } else { setbacks + 1 };
            least = least.min(distance);
            // Two gaps may keep reopening each other for as long as ties fall alike.
            exploration.is_shaken = setbacks > 1 || self.guidance == Guidance::Hasty;
            if setbacks > tolerance {
                break;
            }
            let Some(transition) = self.look_ahead(subproblem, exploration, vertex, distance)?
            else {
                break;
            };
            let lookahead = std::mem::take(&mut self.lookahead);
            let Lookahead { path, state, .. } = &lookahead;
            if self.is_end(subproblem, exploration, transition, state)? {
                return Ok(Some(self.space.plan(vertex, path)));
            }
            let reached = (transition == Transition::Inside
                && path.len() > usize::from(tolerance == 0))
            .then(|| self.space.insert(state, vertex, path));
            self.lookahead = lookahead;
            let Some((next, true)) = reached else { break };
            (parent, vertex) = (vertex, next);
        }
        exploration.is_shaken = false;
        Ok(None)
    }

    /// Follows the relaxed plan of `vertex`, if that is worth the longer plans that it can give.
    fn look_ahead(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        vertex: Vertex,
        distance: u32,
    ) -> Result<Option<Transition>> {
        let (state, control) = (&self.space.state(vertex), subproblem.control);
        if self.guidance == Guidance::Hasty || subproblem.product.task.is_numeric() {
            return self.lookahead.run(subproblem, exploration, state).map(Some);
        }
        let stepwise = u64::from(distance) * subproblem.relaxation.graph.size();
        let open = self.target.nodes.iter().filter(|&&node| exploration.cost(node) > 0).count();
        if distance < control.tuned("long way", LONG_WAY, 0) * open.max(1) as u32
            || stepwise < control.tuned("long way", DEAR_WAY, 0)
        {
            return Ok(None);
        }
        control.mark("lookahead in order");
        control.charge(SERIALIZING_WORK * distance as usize)?;
        self.lookahead
            .run_in_order(subproblem, &exploration.serialized_plan(&self.target), state)
            .map(Some)
    }

    fn is_end(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        transition: Transition,
        state: &[Word],
    ) -> Result<bool> {
        if transition != Transition::Goal {
            return Ok(transition == Transition::Inside && self.milestone.holds(state));
        }
        let is_viable = subproblem.is_viable(state, exploration)?;
        if !is_viable {
            subproblem.control.mark("dead-end check");
            self.is_wary = true;
        }
        Ok(is_viable)
    }

    /// Evaluates a new vertex and queues its actions. Returns its distance, unless it is a dead end.
    fn visit(
        &mut self,
        subproblem: &Subproblem<'_>,
        exploration: &mut Exploration<'_>,
        vertex: Vertex,
        parent: Vertex,
    ) -> Result<Option<u32>> {
        let state = &self.space.state(vertex);
        if self.is_wary && !subproblem.is_viable(state, exploration)? {
            return Ok(None);
        }
        let Some(distance) = exploration.evaluate(state, &self.target, subproblem.control)? else {
            return Ok(None);
        };
        if self.frontier.add(
            subproblem,
            &self.target,
            &self.space,
            exploration,
            Evaluated { vertex, parent, distance },
        )? {
            self.last_progress = subproblem.control.work();
        }
        Ok(Some(distance))
    }
}

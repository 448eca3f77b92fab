//! Koehler and Hoffmann's goal agenda: reach the literals of a goal a few at a time, in an order in
//! which none has to be undone for a later one.

use super::greedy::Greedy;
use crate::base::bits::Word;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::search::heuristics::ordering::stages;
use crate::search::planner::Answer;
use crate::search::relaxed::additive::UNREACHED;
use crate::search::relaxed::exploration::Exploration;
use crate::search::relaxed::graph::{OperatorId, Role};
use crate::search::subproblem::{Subproblem, Transition};
use crate::task::{ActionId, Expr, Literal};

/// Plans stage by stage. `None` if the goal has no order or a stage fails, which proves nothing.
pub fn solve(
    subproblem: &Subproblem<'_>,
    exploration: &mut Exploration<'_>,
) -> Result<Option<Vec<ActionId>>> {
    let Some(leg) = subproblem.leg else { return Ok(None) };
    let goal = &leg.edge(subproblem.product).goal;
    let goals: Vec<_> = goal.required().filter(|literal| literal.is_positive()).collect();
    if goals.len() < 2 {
        return Ok(None);
    }
    let stages = stages(subproblem.product, subproblem.relaxation, &goals);
    if stages.len() < 2 {
        return Ok(None);
    }
    let start = Position { plan: Vec::new(), state: subproblem.start.to_vec(), is_goal: false };
    let (order, ends) = (
        stages.concat(),
        stages
            .iter()
            .scan(0, |end, stage| Some((std::mem::replace(end, *end + stage.len()), *end))),
    );
    let guarded = Exploration::unfactored(subproblem.product, subproblem.relaxation);
    let mut agenda = Agenda { subproblem, exploration, guarded, order, destroyers: Vec::new() };
    let mut position = start;
    for (done, wanted) in ends {
        let Some(next) = agenda.stage(position, done, wanted)? else { return Ok(None) };
        position = next;
    }
    Ok(agenda.advance(&position, None)?.map(|end| end.plan))
}

#[derive(Clone)]
struct Position {
    plan: Vec<ActionId>,
    state: Vec<Word>,
    /// Whether the subproblem's own goal has been reached.
    is_goal: bool,
}

struct Agenda<'a, 'e> {
    subproblem: &'a Subproblem<'a>,
    exploration: &'a mut Exploration<'e>,
    /// For exploring without the destroyers.
    guarded: Exploration<'a>,
    /// The goals of all stages.
    order: Vec<Literal>,
    /// The operators that delete a goal, with that goal's place in the order, lowest first.
    destroyers: Vec<(usize, OperatorId)>,
}

impl Agenda<'_, '_> {
    /// Reaches the first `wanted` goals, of which `done` are reached already.
    fn stage(
        &mut self,
        mut position: Position,
        done: usize,
        wanted: usize,
    ) -> Result<Option<Position>> {
        let (mut dug, goals) = (Vec::new(), self.order[..wanted].to_vec());
        loop {
            let Some(end) = self.advance(&position, Some(&goals))? else { return Ok(None) };
            let Some(buried) =
                self.buried(&end, wanted)?.into_iter().find(|goal| !dug.contains(goal))
            else {
                return Ok(Some(end));
            };
            // Keeping these goals shuts a later one out, as a tower does the block under it.
            // Work towards that one first, but only for as long as it takes to lift the ban.
            dug.push(buried);
            let Some(detour) =
                self.advance(&position, Some(&[&goals[..done], &[buried]].concat()))?
            else {
                return Ok(Some(end));
            };
            let steps = &detour.plan[position.plan.len()..];
            let (mut low, mut high) = (0, steps.len());
            while !detour.is_goal && low + 1 < high {
                let middle = low.midpoint(high);
                let is_enough =
                    match self.advance(&self.follow(&position, &steps[..middle]), Some(&goals))? {
                        Some(end) => !self.buried(&end, wanted)?.contains(&buried),
                        None => false,
                    };
                *(if is_enough { &mut high } else { &mut low }) = middle;
            }
            position = self.follow(&position, &steps[..high]);
        }
    }

    /// Goes on to a state in which `goals` hold or, without any, to the subproblem's goal.
    fn advance(&mut self, from: &Position, goals: Option<&[Literal]>) -> Result<Option<Position>> {
        if from.is_goal
            || goals.is_some_and(|goals| goals.iter().all(|goal| goal.holds(&from.state)))
        {
            return Ok(Some(from.clone()));
        }
        let rest = Subproblem { start: &from.state, ..*self.subproblem };
        let mut search = match goals {
            Some(goals) => Greedy::towards(&rest, Expr::and(goals.iter().map(|&goal| goal.into()))),
            None => Greedy::new(&rest, super::greedy::Guidance::Plain),
        };
        let answer = search.run(&rest, self.exploration, rest.patience())?;
        Ok(if let Answer::Plan(steps) = answer { Some(self.follow(from, &steps)) } else { None })
    }

    fn follow(&self, from: &Position, steps: &[ActionId]) -> Position {
        let (mut position, mut next) = (from.clone(), Vec::new());
        for &action in steps {
            position.is_goal =
                self.subproblem.step(&position.state, action, &mut next) == Transition::Goal;
            std::mem::swap(&mut position.state, &mut next);
        }
        position.plan.extend(steps);
        position
    }

    /// The later goals that cannot be reached, even when relaxed, while the first `kept` stay true.
    fn buried(&mut self, position: &Position, kept: usize) -> Result<Vec<Literal>> {
        let Subproblem { relaxation, control, .. } = *self.subproblem;
        if position.is_goal || kept == self.order.len() {
            return Ok(Vec::new());
        }
        if self.destroyers.is_empty() {
            self.find_destroyers();
        }
        let later = &self.order[kept..];
        let target = relaxation.target(&Expr::and(later.iter().map(|&goal| goal.into())));
        let banned = self
            .destroyers
            .iter()
            .take_while(|(place, _)| *place < kept)
            .map(|&(_, operator)| operator);
        self.guarded.reach_without(&position.state, &target, banned, control)?;
        Ok(later
            .iter()
            .copied()
            .filter(|&goal| self.guarded.cost_of(&goal.into()) == UNREACHED)
            .collect())
    }

    fn find_destroyers(&mut self) {
        let (graph, product) = (&self.subproblem.relaxation.graph, self.subproblem.product);
        let places = self.order.iter().enumerate().map(|(place, goal)| ((!*goal).index(), place));
        let places = Lists::group(2 * product.task.facts.len(), places);
        for (operator, role) in OperatorId::all(graph.roles.len()).zip(&graph.roles) {
            if let Role::Action(action) = *role {
                let destroyed = product.task.actions[action]
                    .effects
                    .iter()
                    .flat_map(|effect| places.get(effect.index()));
                self.destroyers.extend(destroyed.map(|&place| (place, operator)));
            }
        }
        self.destroyers.sort_unstable();
    }
}

//! Layered graph drawing (Sugiyama's method), from left to right.
//!
//! Nodes stand in the even columns. An edge has a slot of its own in every column that it passes,
//! one of which holds its label, and bends only between columns. So no line crosses any text.

const SWEEPS: usize = 12;
const ROW_GAP: f64 = 14.0;
const COLUMN_GAP: f64 = 22.0;
const MAX_IRONED: f64 = 20.0;

/// The room that something takes around the line that it sits on.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub width: f64,
    pub above: f64,
    pub below: f64,
}

#[derive(Clone, Default)]
pub struct Slot {
    pub extent: Extent,
    pub column: usize,
    pub y: f64,
    pub neighbours: Vec<usize>,
}

pub struct Layout {
    /// The nodes come first.
    pub slots: Vec<Slot>,
    /// For each edge, its slots from source to target. The second holds the label.
    pub routes: Vec<Vec<usize>>,
    /// The left and right side of each column.
    pub sides: Vec<(f64, f64)>,
    pub height: f64,
}

impl Layout {
    /// Node zero comes first, and leads to all others. No edge is a loop.
    pub fn new(nodes: &[Extent], edges: &[(usize, usize, Extent)]) -> Self {
        let slot = |(&extent, rank)| Slot { extent, column: 2 * rank, ..Slot::default() };
        let mut slots: Vec<_> = nodes.iter().zip(ranks(nodes.len(), edges)).map(slot).collect();
        let routes = edges.iter().map(|&edge| route(&mut slots, edge)).collect();
        let mut columns = vec![Vec::new(); slots.iter().map(|s| s.column + 1).max().unwrap_or(0)];
        slots.iter().enumerate().for_each(|(id, slot)| columns[slot.column].push(id));
        for sweep in 0..=SWEEPS {
            for step in 0..columns.len() {
                let column = if sweep % 2 == 0 { step } else { columns.len() - 1 - step };
                // Following one side untangles the edges; following both then straightens them.
                let pulls =
                    |other: usize| sweep > SWEEPS / 2 || (other < column) == (sweep % 2 == 0);
                settle(&mut slots, &mut columns[column], pulls);
            }
        }
        columns.iter().for_each(|column| level(&mut slots, column));
        let top = slots.iter().map(|slot| slot.y - slot.extent.above).fold(f64::MAX, f64::min);
        slots.iter_mut().for_each(|slot| slot.y -= top);
        let height = slots.iter().map(|slot| slot.y + slot.extent.below).fold(0.0, f64::max);
        Self { sides: sides(&slots, &columns), slots, routes, height }
    }

    pub fn width(&self) -> f64 {
        self.sides.last().map_or(0.0, |side| side.1)
    }

    pub fn centre(&self, slot: usize) -> (f64, f64) {
        let (left, right) = self.sides[self.slots[slot].column];
        ((left + right) / 2.0, self.slots[slot].y)
    }
}

/// The longest path to each node, once the edges that close cycles are turned round.
fn ranks(count: usize, edges: &[(usize, usize, Extent)]) -> Vec<usize> {
    let mut successors = vec![Vec::new(); count];
    edges.iter().rev().for_each(|&(from, to, _)| successors[from].push(to));
    let (mut finished, mut seen, mut path) = (vec![0; count], vec![false; count], vec![0]);
    let mut clock = 0;
    while let Some(&node) = path.last() {
        seen[node] = true;
        match successors[node].pop() {
            Some(next) => path.extend((!seen[next]).then_some(next)),
            None => {
                (finished[node], clock) = (clock, clock + 1);
                path.pop();
            }
        }
    }
    let oriented = |&(a, b, _): &_| if finished[a] > finished[b] { (a, b) } else { (b, a) };
    let mut forward: Vec<(usize, usize)> = edges.iter().map(oriented).collect();
    forward.sort_by_key(|&(from, _)| std::cmp::Reverse(finished[from]));
    let mut ranks = vec![0; count];
    forward.into_iter().for_each(|(from, to)| ranks[to] = usize::max(ranks[to], ranks[from] + 1));
    ranks
}

fn route(slots: &mut Vec<Slot>, (from, to, label): (usize, usize, Extent)) -> Vec<usize> {
    let (start, end, mut route) = (slots[from].column, slots[to].column, vec![from]);
    for step in 1..start.abs_diff(end) {
        let column = if start < end { start + step } else { start - step };
        let extent = if step == 1 { label } else { Extent::default() };
        route.push(slots.len());
        slots.push(Slot { extent, column, ..Slot::default() });
    }
    route.push(to);
    for pair in route.windows(2) {
        slots[pair[0]].neighbours.push(pair[1]);
        slots[pair[1]].neighbours.push(pair[0]);
    }
    route
}

/// Moves a column's slots as near to their neighbours as they get without overlapping, by pooling
/// adjacent violators.
fn settle(slots: &mut [Slot], column: &mut [usize], pulls: impl Fn(usize) -> bool) {
    for &id in column.iter() {
        let near = slots[id].neighbours.iter().filter(|&&other| pulls(slots[other].column));
        let (sum, count) =
            near.fold((0.0, 0.0), |(sum, n), &other| (sum + slots[other].y, n + 1.0));
        if count > 0.0 {
            slots[id].y = sum / count;
        }
    }
    column.sort_by(|&a, &b| slots[a].y.total_cmp(&slots[b].y));
    // A block is the summed wishes of its slots for where the column starts, and their number.
    let (mut blocks, mut offsets, mut bottom) = (Vec::<(f64, usize)>::new(), Vec::new(), 0.0);
    let mean = |block: (f64, usize)| block.0 / block.1 as f64;
    for &id in column.iter() {
        let offset = bottom + slots[id].extent.above;
        bottom = offset + slots[id].extent.below + ROW_GAP;
        offsets.push(offset);
        let mut block = (slots[id].y - offset, 1);
        while let Some(last) = blocks.pop_if(|last| mean(*last) > mean(block)) {
            block = (block.0 + last.0, block.1 + last.1);
        }
        blocks.push(block);
    }
    let starts = blocks.iter().flat_map(|&block| std::iter::repeat_n(mean(block), block.1));
    for ((&id, offset), start) in column.iter().zip(offsets).zip(starts) {
        slots[id].y = start + offset;
    }
}

/// Irons out small bends: a slot lines up with its nearest neighbour on the left, if it has room.
fn level(slots: &mut [Slot], column: &[usize]) {
    // Slots that move down make room from the bottom up.
    for at in (0..column.len()).chain((0..column.len()).rev()) {
        let Slot { extent, y, column: own, ref neighbours } = slots[column[at]];
        let left = neighbours.iter().map(|&id| &slots[id]).filter(|other| other.column < own);
        let wish = left.map(|other| other.y).min_by(|a, b| (a - y).abs().total_cmp(&(b - y).abs()));
        let higher = column[..at].last().map(|&id| slots[id].y + slots[id].extent.below);
        let lower = column.get(at + 1).map(|&id| slots[id].y - slots[id].extent.above);
        let fits = |wish: &f64| {
            (wish - y).abs() < MAX_IRONED
                && higher.is_none_or(|bottom| wish - extent.above - bottom > ROW_GAP / 2.0)
                && lower.is_none_or(|top| top - wish - extent.below > ROW_GAP / 2.0)
        };
        slots[column[at]].y = wish.filter(fits).unwrap_or(y);
    }
}

/// Steep edges get a wider gap to bend in.
fn sides(slots: &[Slot], columns: &[Vec<usize>]) -> Vec<(f64, f64)> {
    let mut left = 0.0;
    let side = |column: &Vec<usize>| {
        let (mut width, mut climb) = (0.0_f64, 0.0_f64);
        for slot in column.iter().map(|&id| &slots[id]) {
            width = width.max(slot.extent.width);
            let next = slot.neighbours.iter().map(|&id| &slots[id]);
            let next = next.filter(|other| other.column > slot.column);
            climb = next.map(|other| (other.y - slot.y).abs()).fold(climb, f64::max);
        }
        let side = (left, left + width);
        left += width + COLUMN_GAP + (climb / 4.0).min(120.0);
        side
    };
    columns.iter().map(side).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_overlaps_and_every_route_is_unbroken() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let count = random.usize(1..12);
            let mut pairs: Vec<_> = (1..count).map(|to| (random.usize(..to), to)).collect();
            pairs.extend((0..2 * count).map(|_| (random.usize(..count), random.usize(..count))));
            let mut extent =
                || Extent { width: 99.0 * random.f64(), above: 80.0 * random.f64(), below: 4.0 };
            let nodes: Vec<_> = (0..count).map(|_| extent()).collect();
            let edges: Vec<_> =
                pairs.iter().filter(|(a, b)| a != b).map(|&(a, b)| (a, b, extent())).collect();
            let Layout { slots, routes, height, .. } = Layout::new(&nodes, &edges);
            for route in &routes {
                assert!(route.len() >= 3);
                assert!(
                    route.windows(2).all(|p| slots[p[0]].column.abs_diff(slots[p[1]].column) == 1)
                );
            }
            let span = |slot: &Slot| (slot.y - slot.extent.above, slot.y + slot.extent.below);
            for (at, a) in slots.iter().enumerate() {
                assert!(span(a).0 > -1e-6 && span(a).1 <= height);
                for b in slots[..at].iter().filter(|b| b.column == a.column) {
                    assert!(span(a).1 < span(b).0 || span(b).1 < span(a).0);
                }
            }
        }
    }
}

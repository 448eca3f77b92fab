//! Tarjan's strongly connected components, without recursion.

const UNSEEN: u32 = u32::MAX;

/// The component of each of `count` nodes, named by one of its members. `edge` gives a node's
/// successors by number, and `None` after the last.
pub fn components(count: usize, edge: impl Fn(usize, usize) -> Option<usize>) -> Vec<u32> {
    let (mut order, mut low, mut component) =
        (vec![UNSEEN; count], vec![0; count], vec![UNSEEN; count]);
    let (mut open, mut path, mut seen) = (Vec::new(), Vec::new(), 0);
    for root in 0..count {
        path.extend((order[root] == UNSEEN).then_some((root, 0)));
        while let Some((node, number)) = path.pop() {
            if number == 0 {
                (order[node], low[node], seen) = (seen, seen, seen + 1);
                open.push(node);
            }
            if let Some(next) = edge(node, number) {
                path.push((node, number + 1));
                if order[next] == UNSEEN {
                    path.push((next, 0));
                } else if component[next] == UNSEEN {
                    low[node] = low[node].min(order[next]);
                }
                continue;
            }
            while low[node] == order[node]
                && let Some(member) = open.pop_if(|member| order[*member] >= order[node])
            {
                component[member] = node as u32;
            }
            if let Some(&(parent, _)) = path.last() {
                low[parent] = low[parent].min(low[node]);
            }
        }
    }
    component
}

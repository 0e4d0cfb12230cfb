//! Systems of equations as sparse matrices, and their block-triangular form.

use super::form::Form;
use super::ordering;
use boxprune_kernel::matching::Matching;
use std::collections::{BTreeMap, BTreeSet};

/// A block of fewer unknowns counts as dense.
const FEWEST_SPARSE: usize = 12;

/// The most columns that are kept out of a band. Each has an entry for every row.
const MOST_HUBS: usize = 32;

/// A nonzero of a block's Jacobian.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    /// The output of the row's gradient that holds it.
    pub output: u32,
}

/// Some equations, and the unknowns that they are solved for.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    /// Constraints, by index.
    pub rows: Vec<usize>,
    /// Variables, by index.
    pub unknowns: Vec<u32>,
    /// The other variables of those constraints.
    pub given: Vec<u32>,
    /// Row by row.
    pub entries: Vec<Entry>,
    /// The columns in an order that follows the band of the entries, and each column's position in it.
    pub order: Vec<u32>,
    pub ranks: Vec<u32>,
    /// The indices of the entries, those whose column is last in that order first.
    pub by_falling_rank: Vec<u32>,
    /// Constraints that are not solved for anything, and that are checked along with this block.
    pub conditions: Vec<usize>,
}

impl Block {
    pub fn new(constraints: &[Form], rows: Vec<usize>, unknowns: Vec<u32>) -> Self {
        let columns: BTreeMap<u32, u32> = unknowns.iter().copied().zip(0..).collect();
        let mut entries = Vec::new();
        let mut given = Vec::new();
        for (row, &constraint) in (0..).zip(&rows) {
            for (output, variable) in (1..).zip(&constraints[constraint].variables) {
                match columns.get(variable) {
                    Some(&column) => entries.push(Entry { row, column, output }),
                    None => given.push(*variable),
                }
            }
        }
        let is_tiny = unknowns.len() < FEWEST_SPARSE;
        let order = if is_tiny {
            (0..unknowns.len() as u32).collect()
        } else {
            let columns = |row: &[Entry]| row.iter().map(|entry| entry.column).collect::<Vec<_>>();
            ordering::banded(
                &entries.chunk_by(|a, b| a.row == b.row).map(columns).collect::<Vec<_>>(),
                unknowns.len(),
            )
        };
        given.sort_unstable();
        given.dedup();
        let ranks = ordering::ranks(&order);
        let mut by_falling_rank: Vec<_> = (0..entries.len() as u32).collect();
        let rank = |entry: u32| ranks[entries[entry as usize].column as usize];
        by_falling_rank.sort_by_key(|&entry| std::cmp::Reverse(rank(entry)));
        Self {
            rows,
            unknowns,
            given,
            entries,
            order,
            ranks,
            by_falling_rank,
            conditions: Vec::new(),
        }
    }

    /// Its equations, and then its conditions.
    pub fn forms<'a>(&self, constraints: &'a [Form]) -> impl Iterator<Item = &'a Form> + Clone {
        self.rows.iter().chain(&self.conditions).map(|&index| &constraints[index])
    }

    /// How many of the first columns in [`order`](Self::order) lie in a band. The others are in many rows.
    pub fn band(&self) -> usize {
        let mut counts = vec![0; self.unknowns.len()];
        for entry in &self.entries {
            counts[self.ranks[entry.column as usize] as usize] += 1;
        }
        let hubs = counts.iter().rev().take_while(|&&count| count > ordering::MOST_NEIGHBOURS);
        counts.len() - hubs.take(MOST_HUBS).count()
    }

    pub fn is_square(&self) -> bool {
        self.rows.len() == self.unknowns.len()
    }

    /// Whether it is square, not tiny, and has an entry in at most a quarter of its places.
    pub fn is_sparse(&self) -> bool {
        let count = self.unknowns.len();
        count >= FEWEST_SPARSE && self.is_square() && 4 * self.entries.len() <= count * count
    }
}

/// Cuts a square system into the smallest square blocks that each depend only on earlier ones.
/// Any other system stays whole.
pub(super) fn triangular(constraints: &[Form], whole: &Block) -> Vec<Block> {
    let mut rows = vec![Vec::new(); whole.rows.len()];
    for entry in &whole.entries {
        rows[entry.row as usize].push(entry.column as usize);
    }
    let matching = Matching::new(&rows, whole.unknowns.len());
    if rows.is_empty() || !whole.is_square() || matching.size() < rows.len() {
        return vec![whole.clone()];
    }
    let needs =
        |columns: &Vec<usize>| columns.iter().filter_map(|&column| matching.rows[column]).collect();
    let components = strong_components(&rows.iter().map(needs).collect::<Vec<_>>());

    let mut blocks = Vec::new();
    for mut members in components {
        members.sort_unstable();
        let mut rows = Vec::new();
        let mut unknowns = Vec::new();
        for row in members {
            rows.push(whole.rows[row]);
            unknowns.extend(matching.columns[row].map(|column| whole.unknowns[column]));
        }
        unknowns.sort_unstable();
        blocks.push(Block::new(constraints, rows, unknowns));
    }
    blocks
}

/// Gives each condition to the blocks of its variables. A long one goes only to the last few, so that the
/// blocks together stay in proportion to the model.
pub(super) fn share_out(conditions: &[usize], constraints: &[Form], blocks: &mut [Block]) {
    const MOST_BLOCKS: usize = 16;
    let mut owners = Vec::new();
    for (index, block) in blocks.iter().enumerate() {
        for &unknown in &block.unknowns {
            owners.resize(owners.len().max(unknown as usize + 1), None);
            owners[unknown as usize] = Some(index);
        }
    }
    for &condition in conditions {
        let variables = constraints[condition].variables.iter();
        let own: BTreeSet<_> =
            variables.filter_map(|&variable| *owners.get(variable as usize)?).collect();
        for &block in own.iter().rev().take(MOST_BLOCKS) {
            blocks[block].conditions.push(condition);
        }
    }
}

/// Tarjan's algorithm, without recursion. A component comes after all that it has an edge to.
fn strong_components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const DONE: usize = usize::MAX - 1;
    let mut lowest = vec![UNSEEN; edges.len()];
    let mut open = Vec::new();
    let mut components = Vec::new();
    // Each step of the path: a vertex, its position in `open`, and its next edge.
    let mut path: Vec<(usize, usize, usize)> = Vec::new();

    for root in 0..edges.len() {
        let mut enter = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = enter.take() {
                lowest[vertex] = open.len();
                path.push((vertex, open.len(), 0));
                open.push(vertex);
            }

            let Some((vertex, position, edge)) = path.last_mut() else { break };
            match edges[*vertex].get(*edge) {
                Some(&next) if lowest[next] == UNSEEN => enter = Some(next),
                Some(&next) => {
                    (lowest[*vertex], *edge) = (lowest[*vertex].min(lowest[next]), *edge + 1)
                }
                None => {
                    if lowest[*vertex] == *position {
                        for &member in &open[*position..] {
                            lowest[member] = DONE;
                        }
                        components.push(open.split_off(*position));
                    }
                    path.pop();
                }
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::strong_components;

    #[test]
    fn components_come_after_those_they_need() {
        let edges = [vec![1, 4], vec![2], vec![1, 3], vec![3], vec![0], vec![2]];
        assert_eq!(strong_components(&edges), [vec![3], vec![1, 2], vec![0, 4], vec![5]]);
    }
}

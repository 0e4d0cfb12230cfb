//! An order of a sparse block's unknowns in which its entries lie in a narrow band, so that
//! elimination fills little in.
//!
//! It is a breadth-first order from a far end, after Cuthill and McKee, *Reducing the bandwidth of
//! sparse symmetric matrices* (1969). It costs a few passes over the entries.

/// A row or a column with more entries than this ties everything together. Such a row is not followed,
/// and such a column comes last.
pub(super) const MOST_NEIGHBOURS: usize = 32;

/// The columns in order, from those of each row. They stay as declared unless the rows then span over
/// twice as many columns, from their first entry to their last.
pub(super) fn banded(rows: &[Vec<u32>], columns: usize) -> Vec<u32> {
    let rows: Vec<_> = rows
        .iter()
        .filter(|row| (1..=MOST_NEIGHBOURS).contains(&row.len()))
        .map(Vec::as_slice)
        .collect();
    let mut rows_of = vec![Vec::new(); columns];
    for &row in &rows {
        for &column in row {
            rows_of[column as usize].push(row);
        }
    }

    // The last column that a first search reaches is at a far end of its part.
    let declared: Vec<_> = (0..columns as u32).collect();
    let mut starts = breadth_first(&declared, &rows_of);
    starts.reverse();
    let found = breadth_first(&starts, &rows_of);
    if 2 * total_span(&found, &rows) < total_span(&declared, &rows) { found } else { declared }
}

/// All columns, as a search reaches them from each start in turn.
fn breadth_first(starts: &[u32], rows_of: &[Vec<&[u32]>]) -> Vec<u32> {
    let is_a_hub = |column: &u32| rows_of[*column as usize].len() > MOST_NEIGHBOURS;
    let mut is_seen: Vec<_> = (0..rows_of.len() as u32).map(|column| is_a_hub(&column)).collect();
    let mut is_new = |column: &u32| !std::mem::replace(&mut is_seen[*column as usize], true);

    let mut order = Vec::new();
    let mut next = 0;
    for start in starts {
        order.extend(Some(*start).filter(&mut is_new));
        while let Some(&column) = order.get(next) {
            for row in &rows_of[column as usize] {
                order.extend(row.iter().copied().filter(&mut is_new));
            }
            next += 1;
        }
    }
    order.extend(starts.iter().copied().filter(is_a_hub));
    order
}

/// The position of each column in an order.
pub(super) fn ranks(order: &[u32]) -> Vec<u32> {
    let mut ranks = vec![0; order.len()];
    for (rank, &column) in (0..).zip(order) {
        ranks[column as usize] = rank;
    }
    ranks
}

/// The sum over the rows of the distance from their first column to their last but one. The last may
/// be a hub, which is far from all.
fn total_span(order: &[u32], rows: &[&[u32]]) -> u64 {
    let ranks = ranks(order);
    let span = |row: &&[u32]| {
        let mut own: Vec<_> = row.iter().map(|&column| ranks[column as usize]).collect();
        own.sort_unstable();
        own.truncate((own.len() - 1).max(2));
        u64::from(own[own.len() - 1] - own[0])
    };
    rows.iter().map(span).sum()
}

//! Maximum matchings of equations (rows) to unknowns (columns), by augmenting paths.

/// For each column, the row that is matched to it.
#[derive(Clone, Debug)]
pub struct Matching {
    /// Indexed by column.
    pub rows: Vec<Option<usize>>,
    /// Indexed by row.
    pub columns: Vec<Option<usize>>,
}

impl Matching {
    /// A maximum matching, given the columns of each row.
    pub fn new(rows: &[impl AsRef<[usize]>], columns: usize) -> Self {
        let mut matching = Self { rows: vec![None; columns], columns: vec![None; rows.len()] };
        let mut reached_from = vec![None; columns];
        for row in 0..rows.len() {
            let (free, reached) = matching.search(rows, row, &mut reached_from);
            let mut next = free;
            while let Some((column, Some(row))) = next.map(|column| (column, reached_from[column]))
            {
                matching.rows[column] = Some(row);
                next = matching.columns[row].replace(column);
            }
            // Columns from which a search failed lead nowhere later either, and stay marked.
            if free.is_some() {
                for column in reached {
                    reached_from[column] = None;
                }
            }
        }
        matching
    }

    /// Follows alternating paths from a row. Returns a free column if one is met, and all that are.
    fn search(
        &self,
        rows: &[impl AsRef<[usize]>],
        start: usize,
        reached_from: &mut [Option<usize>],
    ) -> (Option<usize>, Vec<usize>) {
        let mut open = std::collections::VecDeque::from([start]);
        let mut reached = Vec::new();
        while let Some(row) = open.pop_front() {
            for &column in rows[row].as_ref() {
                if reached_from[column].is_none() {
                    reached_from[column] = Some(row);
                    reached.push(column);
                    match self.rows[column] {
                        Some(next) => open.push_back(next),
                        None => return (Some(column), reached),
                    }
                }
            }
        }
        (None, reached)
    }

    /// The number of matched rows.
    pub fn size(&self) -> usize {
        self.columns.iter().flatten().count()
    }

    /// Some rows, in order, that have fewer columns between them than their number.
    pub fn crowded_rows(&self, rows: &[impl AsRef<[usize]>]) -> Option<Vec<usize>> {
        let start = self.columns.iter().position(Option::is_none)?;
        let (_, reached) = self.search(rows, start, &mut vec![None; self.rows.len()]);
        let mut crowded: Vec<_> =
            reached.iter().filter_map(|&column| self.rows[column]).chain([start]).collect();
        crowded.sort_unstable();
        Some(crowded)
    }
}

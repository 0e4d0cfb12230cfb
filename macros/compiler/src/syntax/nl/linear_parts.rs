//! Tells whether a file has all its linear parts.
//!
//! They come last, and a function need not have one, so a file that is cut between two would pass for another model.
//! The header counts their entries, but two writers count more than they write. Each has its own rule here.

use super::header::NlHeader;

/// What has been read for a constraint, or for the objective.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    /// The entries of its linear part, if it has one.
    pub entries: Option<usize>,
    /// The distinct variables of its nonlinear part.
    pub nonlinear_variables: usize,
}

/// What the order of the segments shows.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// The segment `k`, which stands just before the linear parts.
    pub has_column_counts: bool,
    /// The letter of the last segment.
    pub last: u8,
}

/// `functions` are the constraints, and then the objective.
pub(super) fn are_complete(header: &NlHeader, functions: &[Counts], layout: Layout) -> bool {
    let (constraints, objective) = functions.split_at(header.constraints);
    let [in_constraints, in_the_objective] = header.entries;
    let has_the_gradient = in_the_objective == 0 || objective.iter().all(has_a_linear_part);

    let entries: usize = constraints.iter().filter_map(|counts| counts.entries).sum();
    let has_the_jacobian = entries >= in_constraints
        || constraints.iter().all(has_a_linear_part)
        || is_whole_as_ampl_counts(header, layout)
        || is_whole_as_scip_counts(header, constraints, layout);
    has_the_gradient && has_the_jacobian
}

fn has_a_linear_part(counts: &Counts) -> bool {
    counts.entries.is_some()
}

/// AMPL's counts are too high in a model with logical constraints. It writes the objective's linear part last.
fn is_whole_as_ampl_counts(header: &NlHeader, layout: Layout) -> bool {
    header.logical_constraints > 0 && layout.last == b'G'
}

/// SCIP counts the variables of a nonlinear constraint, and gives it no linear part. It writes no column counts, and
/// starts with the bounds. So does a file of AMPL that is cut before its column counts, which only the header tells
/// apart.
fn is_whole_as_scip_counts(header: &NlHeader, constraints: &[Counts], layout: Layout) -> bool {
    let variables = |counts: &Counts| counts.entries.unwrap_or(counts.nonlinear_variables);
    header.is_of_scip
        && !layout.has_column_counts
        && b"COJG".contains(&layout.last)
        && constraints.iter().map(variables).sum::<usize>() >= header.entries[0]
}

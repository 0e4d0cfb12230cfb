//! Bounds the columns that propagation leaves unbounded, since a certificate leaks through those.
//!
//! **Theorem.** Let each of some sides s of columns satisfy xₛ ≤ bₛ + Σ leakₛₜ · max(xₜ, 0), where each t is one of them, and the
//! leaks of each add up to at most ½. Then the largest, M, is at most max(bₛ, 0) + M/2, so no xₜ exceeds 2·max(bₛ, 0).

use crate::linear::{Certificate, Ending, Program};
use crate::meter::Meter;
use boxprune_kernel::Interval;
use std::collections::BTreeMap;

/// A column, and whether its upper side is meant.
type Side = (usize, bool);

struct Bound {
    most: f64,
    leaks: Vec<Side>,
    total_leak: f64,
}

/// Narrows the unbounded sides of the first so many columns, with about so much work. It leaves the program with another objective.
pub(super) fn narrow(
    ranges: &mut [Interval],
    columns: usize,
    program: &mut Program,
    work: u64,
    meter: &mut Meter,
) {
    let last_work = meter.work + work;
    let is_open = |&(column, is_upper): &Side| {
        if is_upper { ranges[column].hi() } else { ranges[column].lo() }.is_infinite()
    };
    let mut open: Vec<_> =
        (0..columns).flat_map(|column| [(column, false), (column, true)]).filter(is_open).collect();
    let mut tried = BTreeMap::new();
    while let Some(side) = open.pop().filter(|_| meter.work < last_work && !meter.is_interrupted) {
        tried
            .entry(side)
            .or_insert_with(|| bound(side, program, meter).inspect(|own| open.extend(&own.leaks)));
    }

    let mut bounds: BTreeMap<_, _> =
        tried.into_iter().filter_map(|(side, own)| Some((side, own?))).collect();
    while let Some((&side, _)) =
        bounds.iter().find(|(_, own)| !own.leaks.iter().all(|other| bounds.contains_key(other)))
    {
        bounds.remove(&side);
    }
    let largest = Interval::point(bounds.values().fold(0.0, |most, own| own.most.max(most))) * 2.0;
    for (&(column, is_upper), own) in &bounds {
        let allowed = Interval::new(f64::NEG_INFINITY, (largest * own.total_leak + own.most).hi());
        ranges[column] = ranges[column].intersect(if is_upper { allowed } else { -allowed });
    }
}

fn bound((column, is_upper): Side, program: &mut Program, meter: &mut Meter) -> Option<Bound> {
    program.set_objective(&[(column as u32, Interval::point(if is_upper { -1.0 } else { 1.0 }))]);
    (program.solve(f64::INFINITY, meter) == Ending::Optimal).then_some(())?;
    let mut certificate = Certificate::default();
    program.certify(&mut certificate, meter);
    let total_leak = certificate.leaks.iter().fold(Interval::ZERO, |sum, leak| sum + leak.2).hi();
    let leaks = certificate.leaks.iter().map(|&(column, side, _)| (column, side > 0.0)).collect();
    (total_leak <= 1e-6 && certificate.least.is_finite()).then_some(Bound {
        most: -certificate.least,
        leaks,
        total_leak,
    })
}

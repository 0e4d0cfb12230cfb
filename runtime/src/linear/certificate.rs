//! The rigorous bound that any multipliers give, after Neumaier and Shcherbina, *Safe bounds in linear and mixed-integer linear
//! programming* (2004).
//!
//! **Theorem.** With any yᵢ, the objective c·x is Σ yᵢ·rowᵢ + Σ rⱼ·xⱼ, where the *residual* is r = c − Σ yᵢ·aᵢ. Each row and each
//! column lies within its bounds, so intervals enclose that sum. With c = 0, a positive lower bound shows that no point is allowed.

use super::{Program, Row};
use crate::meter::Meter;
use boxprune_kernel::Interval;

/// Covers the underflow of all products in a residual.
const UNDERFLOW: f64 = 1e-300;

/// The objective is at least `least`, less each *leak* times how far its column goes to a side on which that has no bound.
#[derive(Default)]
pub(crate) struct Certificate {
    pub least: f64,
    /// A column, 1 for its upper side or −1 for its lower, and the leak.
    pub leaks: Vec<(usize, f64, f64)>,
    /// Of each column, as it was given.
    pub residuals: Vec<Interval>,
    /// For each column: its residual in floats, and how far that may be off.
    sums: Vec<(f64, f64)>,
}

impl Certificate {
    /// A lower bound of the objective.
    pub fn bound(&self) -> f64 {
        if self.leaks.is_empty() { self.least } else { f64::NEG_INFINITY }
    }

    /// A sum of n products is off by less than (n + 1)·ε/2 of the sum of their sizes. `rounding` is twice that.
    fn add(&mut self, row: &Row, multiplier: f64, rounding: f64) {
        for (&(column, factor), radius) in row.entries.iter().zip(&row.radii) {
            let (sum, error) = &mut self.sums[column as usize];
            *sum += multiplier * factor;
            *error += multiplier.abs() * (radius + rounding * factor.abs()) + UNDERFLOW;
        }
    }
}

impl Program {
    /// Bounds the objective by the multipliers of the vertex.
    pub fn certify(&self, certificate: &mut Certificate, meter: &mut Meter) {
        let multipliers = self.vertex.held.iter().map(|own| (own.quantity, own.multiplier));
        self.certify_with(Some(&self.objective), multipliers, certificate, meter);
    }

    /// After a solve that has ended as infeasible: whether that is proved.
    pub fn is_refuted(&self, certificate: &mut Certificate, meter: &mut Meter) -> bool {
        let (entering, direction) = self.scratch.entering;
        let held = self
            .vertex
            .held
            .iter()
            .zip(&self.scratch.weights)
            .map(|(own, weight)| (own.quantity, -direction * weight));
        self.certify_with(None, held.chain([(entering, direction)]), certificate, meter);
        certificate.bound() > 0.0
    }

    fn certify_with(
        &self,
        objective: Option<&Row>,
        multipliers: impl Iterator<Item = (usize, f64)>,
        certificate: &mut Certificate,
        meter: &mut Meter,
    ) {
        let columns = self.columns();
        let rounding = (columns + 4) as f64 * f64::EPSILON;
        let unit = objective.map_or(1.0, |own| 1.0 / own.scale);
        certificate.sums.clear();
        certificate.sums.resize(columns, (0.0, 0.0));
        objective.into_iter().for_each(|own| certificate.add(own, 1.0, rounding));

        // A row whose multiplier asks for a side with no bound is left out.
        let mut total = Interval::ZERO;
        for (quantity, multiplier) in
            multipliers.filter(|own| own.0 >= columns && own.1.abs() > 1e-30 && own.1.abs() < 1e30)
        {
            let allowed = self.allowed[quantity];
            let end = if multiplier > 0.0 { allowed.lo() } else { allowed.hi() };
            if end.is_finite() {
                total = total + Interval::point(end) * multiplier;
                certificate.add(&self.rows[quantity], -multiplier, rounding);
                meter.spend(10 + 2 * self.rows[quantity].entries.len());
            }
        }

        certificate.leaks.clear();
        certificate.residuals.clear();
        for (column, &(sum, error)) in certificate.sums.iter().enumerate() {
            if error == 0.0 {
                certificate.residuals.push(Interval::ZERO);
                continue;
            }
            // Twice the error covers its own rounding, and that of the two ends, since it is at least 5ε of the sum.
            let residual = Interval::new(sum - 2.0 * error, sum + 2.0 * error);
            let as_given = residual * (self.rows[column].scale * unit);
            certificate.residuals.push(as_given);

            // Beyond zero, a side with no bound is left to its leak.
            let (mut lo, mut hi) = (self.allowed[column].lo(), self.allowed[column].hi());
            if hi == f64::INFINITY && residual.lo() < 0.0 {
                certificate.leaks.push((column, 1.0, -as_given.lo()));
                hi = lo.max(0.0);
            }
            if lo == f64::NEG_INFINITY && residual.hi() > 0.0 {
                certificate.leaks.push((column, -1.0, as_given.hi()));
                lo = hi.min(0.0);
            }
            total = total + residual * Interval::new(lo, hi);
        }
        meter.spend(15 * columns);
        certificate.least = if total.is_empty() { f64::NEG_INFINITY } else { (total * unit).lo() };
    }
}

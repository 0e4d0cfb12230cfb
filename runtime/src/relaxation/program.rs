//! The linear program of a box: the part of the relaxation that is on lanes.

use super::columns::{Column, Columns};
use super::envelope::{Aim, PLANES};
use super::planes::Planes;
use super::simplex::{Bound, Simplex};
use crate::contract::{Context, Empty, Narrowed};
use crate::meter::Meter;
use crate::model::{Form, OnLanes, Structure};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Interval, Intervals, Lanes, vectorized};

/// A linear program, on whatever back end.
pub(super) trait LinearProgram: Send {
    /// From now on, the rows are made for lowering a cost.
    fn expect_a_cost(&mut self);

    /// Makes the rows, and finds a point that satisfies them. Returns false if that fails.
    fn find_vertex(
        &mut self,
        columns: &Columns,
        forms: &mut dyn Iterator<Item = &Form>,
        focus: &[f64],
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty>;

    /// Solves a program for each bound of each wanted variable, and returns the gain.
    fn narrow(
        &mut self,
        columns: &Columns,
        wanted: &[u32],
        bounds: &mut [Interval],
        meter: &mut Meter,
    ) -> Result<f64, Empty>;

    /// Goes to the least value of a column. Returns a rigorous bound on that.
    fn least(&mut self, column: usize, meter: &mut Meter) -> f64;

    /// Adds the size of each constraint's multiplier for a column, which has this radius.
    fn add_duals(&self, column: usize, radius: f64, duals: &mut [f64]);

    /// Of a column, at the current point.
    fn value(&self, column: usize) -> f64;
}

struct LaneProgram<L> {
    planes: Planes<L>,
    simplex: Simplex<L>,
    /// A form's coefficients in the scaled variables.
    coefficients: Vec<(usize, L)>,
}

impl OnLanes<&Structure> for dyn LinearProgram {
    fn on_lanes<L: Lanes>(structure: &Structure) -> Box<Self> {
        Box::new(LaneProgram::<L> {
            planes: Planes::new(structure),
            simplex: Simplex::default(),
            coefficients: Vec::new(),
        })
    }
}

impl<L: Lanes> LinearProgram for LaneProgram<L> {
    fn expect_a_cost(&mut self) {
        self.simplex.rows.has_a_cost = true;
    }

    fn find_vertex(
        &mut self,
        columns: &Columns,
        forms: &mut dyn Iterator<Item = &Form>,
        focus: &[f64],
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        vectorized!(L, || {
            self.simplex.rows.reset(columns.list.len());
            for form in forms {
                let has_column = |&variable: &u32| columns.positions[variable as usize].is_some();
                if form.variables.iter().any(has_column) {
                    self.add_rows(columns, form, focus, bounds, context)?;
                }
            }
            self.simplex.find_vertex(&mut context.meter)
        })
    }

    fn narrow(
        &mut self,
        columns: &Columns,
        wanted: &[u32],
        bounds: &mut [Interval],
        meter: &mut Meter,
    ) -> Result<f64, Empty> {
        vectorized!(L, || {
            for &variable in wanted {
                if let Some(column) = columns.positions[variable as usize] {
                    self.simplex.want(column as usize);
                }
            }

            let mut gain = 0.0;
            while let Some(Bound { unknown, sign, least }) = self.simplex.next_bound(meter) {
                columns.list[unknown].narrow(sign, least, bounds)?;
                gain += 0.5 * (least + 1.0);
            }
            Ok(gain)
        })
    }

    fn least(&mut self, column: usize, meter: &mut Meter) -> f64 {
        self.simplex.least(column, meter)
    }

    fn add_duals(&self, column: usize, radius: f64, duals: &mut [f64]) {
        for (row, multiplier) in self.simplex.multipliers(column) {
            if let (Some(constraint), scale) = self.simplex.rows.origins[row] {
                duals[constraint] += multiplier.abs() * scale * radius;
            }
        }
    }

    fn value(&self, column: usize) -> f64 {
        self.simplex.value(column)
    }
}

impl<L: Lanes> LaneProgram<L> {
    /// The sign of the only side on which a form needs planes, in a program with a cost. An inequality limits one
    /// side. So does the definition of a cost, in effect, since the program only ever lowers that.
    #[inline(always)]
    fn only_side(&self, form: &Form, structure: &Structure) -> Option<f64> {
        let objective = structure.objective.as_ref().filter(|_| self.simplex.rows.has_a_cost)?;
        let costs =
            structure.variables() as u32..=(structure.variables() + objective.groups) as u32;
        match form.relation {
            Relation::AtMost | Relation::Below => Some(1.0),
            Relation::AtLeast | Relation::Above => Some(-1.0),
            Relation::Equal => form.variables.iter().any(|own| costs.contains(own)).then_some(1.0),
        }
    }

    /// Adds a row for each plane of a form. A plane says f(x) ∈ Σ slopeⱼ·xⱼ + rest, and its row
    ///
    /// ```text
    /// Σ slopeⱼ·radiusⱼ·tⱼ ∈ target − rest − Σ slopeⱼ·centreⱼ,
    /// ```
    ///
    /// where xⱼ = centreⱼ + radiusⱼ·tⱼ and |tⱼ| ≤ 1.
    #[inline(always)]
    fn add_rows(
        &mut self,
        columns: &Columns,
        form: &Form,
        focus: &[f64],
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        let has_a_focus = !focus.is_empty() && !form.is_linear;
        if has_a_focus {
            self.planes.find_anchors(form, focus, context);
        }
        if !self.planes.evaluate(form, bounds, context) {
            return Ok(());
        }
        let side = self.only_side(form, context.structure);
        let planes = if form.is_linear { 1 } else { PLANES };
        let usual_passes = planes.div_ceil(L::WIDTH);
        for pass in 0..usual_passes + usize::from(has_a_focus) {
            let is_anchored = pass == usual_passes;
            let (aim, lanes) = match (is_anchored, side) {
                (false, None) => (Aim::from_plane(pass * L::WIDTH), (1 << planes) - 1),
                (false, Some(side)) => {
                    (Aim::from_one_side(pass * L::WIDTH, side), (1 << planes) - 1)
                }
                (true, None) => (Aim::from_both_sides(), 0b11),
                (true, Some(side)) => (Aim::from_one_side(0, side), 0b1),
            };
            let Some(mut rest) = self.planes.enclose(form, aim, is_anchored, context) else {
                return Ok(());
            };

            // Scale the planes of all lanes together. A variable without a column joins the rest.
            self.coefficients.clear();
            context.meter.spend(10 * form.variables.len());
            for &variable in &form.variables {
                let slope = self.planes.slopes[variable as usize];
                let Some(position) = columns.positions[variable as usize] else {
                    rest.add(slope, Intervals::splat(bounds[variable as usize]));
                    continue;
                };
                let Column { centre, radius, .. } = columns.list[position as usize];
                rest.add(slope, Intervals::point(L::splat(centre)));
                rest.count(slope, L::splat(radius));
                self.coefficients.push((position as usize, slope * L::splat(radius)));
            }

            // The target's ends are zero or infinite, so this difference is exact.
            let (rest, is_bounded) = rest.rounded_outward();
            let target = Intervals::<L>::splat(form.relation.target());
            let allowed =
                Intervals { neg_lo: target.neg_lo + rest.hi, hi: target.hi + rest.neg_lo };
            self.simplex.rows.add(
                &self.coefficients,
                allowed,
                L::set_of(is_bounded) & lanes,
                form.constraint,
            )?;
        }
        Ok(())
    }
}

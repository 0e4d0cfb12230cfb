//! Bounds a fit on a box of its nonlinear variables alone, whatever the linear ones are. This is Golub and Pereyra's variable
//! projection (1973), in intervals.
//!
//! The residuals are A·β + ψ, where intervals enclose the *columns* of A and the offsets ψ. If A has full rank, a small sum of squares
//! bounds β, and then the sum itself. Other columns serve too, if their combinations include A's:
//!
//! - where a column vanishes or overflows, its multiple that is 1 in one row, from the ratios of neighbouring rows;
//! - where columns become dependent, as exp(−b·t) and 1 do at b = 0, their values at that point and their slopes.

use super::rows::{Rows, UNIT, inverse_factor, pseudo_inverse};
use crate::contract::{Context, Empty, narrow};
use crate::local::simplest;
use crate::meter::Meter;
use crate::model::{Fit, Form, Instance, RunOnBox};
use crate::ranking::Ranking;
use boxprune_kernel::Interval;

/// A row with a larger element is left out.
const LARGEST: f64 = 1e60;

type Column = Vec<Interval>;

pub(super) struct Elimination<'m> {
    fit: &'m Fit,
    machine: Box<dyn RunOnBox>,
    rows: Rows,
    /// Of the samples. They multiply the rows last, so that columns which are equal without them are seen to be.
    weights: Column,
}

fn is_tame(value: Interval) -> bool {
    !value.is_empty() && value.magnitude() < LARGEST
}

impl<'m> Elimination<'m> {
    pub fn new(fit: &'m Fit, mut machine: Box<dyn RunOnBox>, instance: &Instance) -> Self {
        let weights = fit
            .samples
            .iter()
            .map(|own| machine.evaluate(own.weight.call(&own.weight.evaluate), instance, &[]).0)
            .collect();
        Self { fit, machine, rows: Rows::default(), weights }
    }

    /// Narrows the linear variables to where the sum is at most `most`, and returns a lower bound of it.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        most: f64,
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        let fit = self.fit;
        let each = |at: usize| fit.samples.iter().map(move |own| &own.columns[at]);
        let offsets = self.values(fit.samples.iter().map(|own| &own.offset), bounds, context);
        let columns: Vec<_> =
            (0..fit.linear.len()).map(|at| self.values(each(at), bounds, context)).collect();
        if let Some((least, linear)) = self.bound(&columns, &offsets, most, &mut context.meter)? {
            fit.linear
                .iter()
                .zip(linear)
                .try_for_each(|(&variable, own)| narrow(&mut bounds[variable as usize], own))?;
            return Ok(least);
        }

        let scaled: Vec<_> = (0..columns.len())
            .map(|at| {
                self.by_its_ratios(at, bounds, context).unwrap_or_else(|| columns[at].clone())
            })
            .collect();
        let mut found = self.bound(&scaled, &offsets, most, &mut context.meter)?;
        if found.is_none()
            && let Some(expanded) = self.expanded(bounds, context)
        {
            found = self.bound(&expanded, &offsets, most, &mut context.meter)?;
        }
        Ok(found.map_or(0.0, |own| own.0))
    }

    fn values<'a>(
        &mut self,
        forms: impl Iterator<Item = &'a Form>,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Column {
        let value = |form: &Form| {
            context.meter.spend(2 * form.evaluate.work);
            self.machine.evaluate(form.call(&form.evaluate), &context.instance, bounds).0
        };
        forms.map(value).collect()
    }

    /// A column over its element in the row in which it seems largest. A row that no bounded ratio leads to is the whole line.
    fn by_its_ratios(
        &mut self,
        index: usize,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Option<Column> {
        let ratio = |form: &Form| {
            context.meter.spend(2 * form.evaluate.work);
            let (value, faults) =
                self.machine.evaluate(form.call(&form.evaluate), &context.instance, bounds);
            if faults.partial == 0 && !value.is_empty() { value } else { Interval::ENTIRE }
        };
        let ratios: Column =
            self.fit.samples.iter().map(|own| &own.ratios[index]).map(ratio).collect();
        // About twice the logarithm of each row's size, from the two ends of each ratio.
        let sizes = ratios.iter().scan(0.0, |sum, own| {
            *sum += [own.abs().lo(), own.abs().hi()]
                .map(|end| end.clamp(1e-100, 1e100).ln())
                .iter()
                .sum::<f64>();
            Some(*sum)
        });
        let (largest, _) = sizes.enumerate().greatest_by(|own| own.1)?;

        let mut column = vec![Interval::ENTIRE; ratios.len()];
        column[largest] = Interval::point(1.0);
        for at in (largest + 1..ratios.len()).take_while(|&at| is_tame(ratios[at])) {
            column[at] = column[at - 1] * ratios[at];
        }
        for at in (0..largest).rev().take_while(|&at| !ratios[at + 1].contains(0.0)) {
            column[at] = column[at + 1] / ratios[at + 1];
        }
        Some(column)
    }

    /// By the mean value theorem, each column is its value at the box's simplest point plus multiples of its slopes. Of columns that
    /// are exactly equal, one is enough.
    fn expanded(&mut self, bounds: &[Interval], context: &mut Context<'_>) -> Option<Vec<Column>> {
        let fit = self.fit;
        let point: Vec<_> = bounds[..context.structure.variables()]
            .iter()
            .map(|&bound| Interval::point(simplest(bound)))
            .collect();
        let mut all = Vec::new();
        for index in 0..fit.linear.len() {
            let forms = || fit.samples.iter().map(|own| &own.columns[index]);
            all.push(self.values(forms(), &point, context));
            let mut slopes = vec![vec![Interval::ZERO; fit.samples.len()]; fit.variables.len()];
            for (row, form) in forms().enumerate() {
                context.meter.spend(2 * form.gradient.work);
                let faults = self.machine.run(form.call(&form.gradient), &context.instance, bounds);
                for (output, variable) in
                    (1..).zip(&form.variables).filter(|own| bounds[*own.1 as usize].width() > 0.0)
                {
                    let is_smooth = (faults.partial | faults.non_lipschitz | faults.dead) == 0;
                    slopes[fit.variables.binary_search(variable).ok()?][row] =
                        if is_smooth { self.machine.output(output) } else { Interval::ENTIRE };
                }
            }
            all.extend(slopes);
        }
        let mut columns: Vec<Column> = Vec::new();
        for column in
            all.into_iter().filter(|own| own.iter().any(|&element| element != Interval::ZERO))
        {
            if !(column.iter().all(|own| own.width() == 0.0) && columns.contains(&column)) {
                columns.push(column);
            }
        }
        Some(columns)
    }

    /// A lower bound of ‖A·β + ψ‖², and an enclosure of each β at which that is at most `most`. `None` unless A is seen to have full rank.
    fn bound(
        &mut self,
        columns: &[Column],
        offsets: &[Interval],
        most: f64,
        meter: &mut Meter,
    ) -> Result<Option<(f64, Vec<Interval>)>, Empty> {
        let rows: Vec<_> = (0..offsets.len())
            .filter(|&row| {
                is_tame(self.weights[row])
                    && is_tame(offsets[row])
                    && columns.iter().all(|own| is_tame(own[row]))
            })
            .collect();
        let kept = |column: &[Interval]| {
            rows.iter().map(|&row| column[row] * self.weights[row]).collect::<Column>()
        };
        let offsets = kept(offsets);
        let columns: Vec<_> = columns.iter().map(|own| kept(own)).collect();
        meter.spend(15 * rows.len() * (columns.len() + 2).pow(2));
        let Some(mut linear) = enclose(&columns, &offsets, most) else { return Ok(None) };

        // With β = centre + radius·ε and Â the middle of A, a residual is Â·radius·ε + Â·centre + (A − Â)·β + ψ.
        let mut least = 0.0;
        for _ in 0..2 {
            let centres: Vec<_> = linear.iter().map(|own| own.mid()).collect();
            let radii: Vec<_> = linear
                .iter()
                .zip(&centres)
                .map(|(&own, &centre)| (own - centre).magnitude())
                .collect();
            self.rows.reset(columns.len());
            for (row, &offset) in offsets.iter().enumerate() {
                let slope = |at: usize| columns[at][row].mid() * radii[at];
                let add = |rest: Interval, at: usize| {
                    let middle = Interval::point(columns[at][row].mid());
                    rest + middle * centres[at]
                        + (columns[at][row] - middle) * linear[at]
                        + (middle * radii[at] - slope(at)) * UNIT
                };
                let range = columns
                    .iter()
                    .zip(&linear)
                    .fold(offset, |sum, (column, &own)| sum + column[row] * own);
                self.rows.push(slope, (0..columns.len()).fold(offset, add), range);
            }
            least = self.rows.bound(most, meter)?.max(least);
            for (at, own) in linear.iter_mut().enumerate() {
                narrow(own, self.rows.symbols[at] * radii[at] + centres[at])?;
            }
        }
        Ok(Some((least, linear)))
    }
}

/// Encloses each β with ‖A·β + ψ‖² ≤ `most`.
///
/// Let C be about the pseudo-inverse of A, and E = I − C·A. Then β = C·(r − ψ) + E·β, and (C·r)ⱼ is at most ‖Cⱼ‖·√most in size.
/// With the columns in units uⱼ in which ‖E‖∞ = e < 1, no βⱼ/uⱼ is larger than the largest (C·(r − ψ))ⱼ/uⱼ over 1 − e.
fn enclose(columns: &[Column], offsets: &[Interval], most: f64) -> Option<Vec<Interval>> {
    (offsets.len() > columns.len()).then_some(())?;
    let units: Vec<_> = columns
        .iter()
        .map(|own| {
            1.0 / own.iter().fold(1.0 / LARGEST, |size, element| element.magnitude().max(size))
        })
        .collect();
    let middles: Vec<Vec<_>> = columns
        .iter()
        .zip(&units)
        .map(|(own, unit)| own.iter().map(|element| element.mid() * unit).collect())
        .collect();
    let weight = |row: usize| {
        1.0 / (1e-3
            + columns.iter().zip(&units).map(|(own, unit)| own[row].width() * unit).sum::<f64>())
    };
    let weights: Vec<_> = (0..offsets.len()).map(weight).collect();
    let mut inverse = Vec::new();
    let factor = inverse_factor(&middles, &weights, &mut inverse);

    let mut rows = Vec::new();
    for index in 0..columns.len() {
        pseudo_inverse(index, &factor, &middles, &weights, &mut inverse);
        let times = |column: &[Interval]| {
            column
                .iter()
                .zip(&inverse)
                .fold(Interval::ZERO, |sum, (&element, &own)| sum + element * own)
        };
        let deviation =
            |at: usize| f64::from(u8::from(at == index)) - times(&columns[at]) * units[at];
        let deviations: Column = (0..columns.len()).map(deviation).collect();
        let square =
            inverse.iter().fold(Interval::ZERO, |sum, &own| sum + Interval::point(own).powi(2));
        rows.push((UNIT * (square * most).sqrt() - times(offsets), deviations));
    }
    let norm = rows
        .iter()
        .map(|row| row.1.iter().fold(Interval::ZERO, |sum, own| sum + own.abs()).hi())
        .fold(0.0, f64::max);
    (norm < 1.0 && rows.iter().all(|row| is_tame(row.0))).then_some(())?;
    let largest = rows.iter().fold(0.0, |size, row| row.0.magnitude().max(size));
    let mut scaled = vec![UNIT * largest / (1.0 - Interval::point(norm)); columns.len()];
    // A few sweeps of β = C·(r − ψ) + E·β give each its own bound.
    for (index, (value, deviations)) in rows.iter().enumerate().cycle().take(3 * rows.len()) {
        let new = deviations
            .iter()
            .zip(&scaled)
            .fold(*value, |sum, (&deviation, &own)| sum + deviation * own);
        scaled[index] = Some(scaled[index].intersect(new)).filter(|own| !own.is_empty())?;
    }
    scaled
        .iter()
        .zip(units)
        .map(|(&own, unit)| Some(own * unit).filter(|&own| is_tame(own)))
        .collect()
}

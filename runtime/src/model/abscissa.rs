//! Encloses the *abscissa* of a matrix of intervals: the largest real part of its eigenvalues. It costs O(n³).
//!
//! **Theorem** (Gershgorin). Each eigenvalue lies in a disc around a diagonal element, whose radius is the sum of the sizes of the
//! others in its row. Discs that meet no others hold an eigenvalue between them. That is applied to V⁻¹·A·V, which has the same
//! eigenvalues for any regular V. A poor V, as at a repeated eigenvalue, only makes the discs larger.

use super::schur::{Matrix, Schur, Separated, inverse};
use crate::meter::Meter;
use boxprune_kernel::Interval;
use num_complex::Complex64;

/// Eigenvalues are separated if they are so far apart, in a matrix of the size one. The gaps are tried in turn.
const GAPS: [f64; 5] = [1e-12, 1e-6, 1e-3, 1e-1, f64::INFINITY];
/// The rest of the gaps are not tried for an enclosure that is at most so many times as wide as the widest element and rounding.
const NARROW_ENOUGH: f64 = 1e3;
/// The ratios of the weights of neighbours in a block, which trade what is above its diagonal against the errors below.
const WEIGHT_RATIOS: [f64; 12] =
    [1.0, 0.5, 0.2, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8];
const BALANCING_SWEEPS: usize = 10;
/// The work of one gap, for each product of two elements.
const PRODUCT_WORK: usize = 300;

/// The real and the imaginary part.
type Complex = [Interval; 2];
type Enclosure = Vec<Vec<Complex>>;

/// Of a square matrix, row by row. It is empty if an element is.
pub(super) fn abscissa(elements: &[Interval], meter: &mut Meter) -> Interval {
    if elements.iter().any(|own| own.is_empty()) {
        return Interval::EMPTY;
    }
    let size = elements.len().isqrt();
    let matrix: Vec<_> = elements.chunks(size).collect();
    let block = |members: Vec<usize>| {
        let row = |&at: &usize| members.iter().map(|&column| matrix[at][column]).collect();
        of_a_block(members.iter().map(row).collect(), meter)
    };
    irreducible_blocks(&matrix)
        .into_iter()
        .map(block)
        .reduce(Interval::max)
        .unwrap_or(Interval::EMPTY)
}

/// The sets of indices that all reach one another through elements that are not zero. In some order of these sets the matrix is
/// block triangular, so its eigenvalues are those of their blocks.
fn irreducible_blocks(matrix: &[&[Interval]]) -> Vec<Vec<usize>> {
    let indices = || 0..matrix.len();
    let reached_from = |start: usize| {
        let mut is_reached: Vec<_> = indices().map(|at| at == start).collect();
        let mut open = vec![start];
        while let Some(row) = open.pop() {
            for column in indices().filter(|&column| matrix[row][column] != Interval::ZERO) {
                if !std::mem::replace(&mut is_reached[column], true) {
                    open.push(column);
                }
            }
        }
        is_reached
    };
    let reaches: Vec<_> = indices().map(reached_from).collect();
    let block = |first: usize| {
        let members: Vec<_> =
            indices().filter(|&at| reaches[first][at] && reaches[at][first]).collect();
        (members[0] == first).then_some(members)
    };
    indices().filter_map(block).collect()
}

fn of_a_block(mut matrix: Vec<Vec<Interval>>, meter: &mut Meter) -> Interval {
    let size = matrix.len();
    balance(&mut matrix);
    let diagonal: Vec<_> = (0..size).map(|at| matrix[at][at]).collect();
    let beside = |row: usize, column: usize| {
        if row == column { 0.0 } else { matrix[row][column].magnitude() }
    };
    let mut bounds = from_discs(&diagonal, &beside, &vec![1.0; size]);

    let scale =
        power_of_two(matrix.iter().flatten().fold(0.0, |most, own| own.magnitude().max(most)));
    let Some(scale) = scale.filter(|_| meter.spend(PRODUCT_WORK * size.pow(3))) else {
        return bounds;
    };
    let matrix: Enclosure = matrix
        .iter()
        .map(|row| row.iter().map(|&own| [own / scale, Interval::ZERO]).collect())
        .collect();
    let noise = matrix
        .iter()
        .flatten()
        .fold(f64::EPSILON * size as f64, |most, own| own[0].width().max(most));
    let schur = Schur::of(
        matrix.iter().map(|row| row.iter().map(|own| own[0].mid().into()).collect()).collect(),
    );
    for gap in GAPS {
        bounds = bounds.intersect(
            in_a_basis(&matrix, &schur.separated(gap)).unwrap_or(Interval::ENTIRE) * scale,
        );
        if bounds.width() <= NARROW_ENOUGH * noise * scale
            || !meter.spend(PRODUCT_WORK * size.pow(3))
        {
            break;
        }
    }
    bounds
}

/// The one at or below a size. `None` unless that is finite and not tiny.
fn power_of_two(size: f64) -> Option<f64> {
    const EXPONENT_BITS: u64 = 0x7FF << 52;
    size.is_normal().then(|| f64::from_bits(size.to_bits() & EXPONENT_BITS))
}

/// Gives each row about the size of its column, by a change of units that keeps the eigenvalues.
fn balance(matrix: &mut [Vec<Interval>]) {
    for at in (0..matrix.len()).cycle().take(BALANCING_SWEEPS * matrix.len()) {
        let others = (0..matrix.len()).filter(|&other| other != at);
        let row: f64 = others.clone().map(|other| matrix[at][other].magnitude()).sum();
        let column: f64 = others.clone().map(|other| matrix[other][at].magnitude()).sum();
        let Some(factor) = power_of_two((row / column).sqrt()) else { continue };
        for other in others {
            matrix[at][other] = matrix[at][other] / factor;
            matrix[other][at] = matrix[other][at] * factor;
        }
    }
}

/// With R near V⁻¹, E = I − R·V and F = R·(A·V − V·B), it is V⁻¹·A·V = B + (I − E)⁻¹·F. If ‖E‖∞ = e < 1, an element of the last term is
/// within e/(1 − e) · max |Fₖⱼ| of Fᵢⱼ. `None` if e is not.
fn in_a_basis(matrix: &Enclosure, Separated { basis, blocks }: &Separated) -> Option<Interval> {
    let size = matrix.len();
    let (left, right, near) = (exactly(&inverse(basis))?, exactly(basis)?, exactly(blocks)?);
    let mut deviation = product(&left, &right);
    (0..size).for_each(|at| deviation[at][at][0] = deviation[at][at][0] - 1.0);
    let row_sums = deviation.iter().map(|row| {
        row.iter().fold(Interval::ZERO, |sum, own| sum + Interval::new(0.0, magnitude(own)))
    });
    let norm = Interval::point(
        Some(row_sums.fold(0.0, |most, own| own.hi().max(most))).filter(|&own| own < 1.0)?,
    );

    let mut residual = product(matrix, &right);
    for (own, other) in residual.iter_mut().flatten().zip(product(&right, &near).iter().flatten()) {
        *own = [own[0] - other[0], own[1] - other[1]];
    }
    let errors = product(&left, &residual);
    let of_a_column = |column: usize| {
        let largest = errors.iter().fold(0.0, |most, row| magnitude(&row[column]).max(most));
        Interval::new(0.0, largest) * (norm / (1.0 - norm))
    };
    let spills: Vec<_> = (0..size).map(of_a_column).collect();
    let element = |row: usize, column: usize| {
        [0, 1].map(|part| near[row][column][part] + errors[row][column][part])
    };
    let diagonal: Vec<_> =
        (0..size).map(|at| element(at, at)[0] + spills[at].hull(-spills[at])).collect();
    let size_of = |at: usize| {
        (Interval::new(0.0, magnitude(&element(at / size, at % size))) + spills[at % size]).hi()
    };
    let sizes: Vec<_> = (0..size * size).map(size_of).collect();
    let beside =
        |row: usize, column: usize| if row == column { 0.0 } else { sizes[row * size + column] };

    // The depth of a column is the length of the longest chain of elements of B that leads to it.
    let mut depths = vec![0; size];
    for column in 0..size {
        let before = (0..column).filter(|&row| blocks[row][column] != Complex64::ZERO);
        depths[column] = before.map(|row| depths[row] + 1).max().unwrap_or(0);
    }
    let ratios =
        if depths.iter().any(|&own| own > 0) { &WEIGHT_RATIOS[..] } else { &WEIGHT_RATIOS[..1] };
    let weighted = |ratio: &f64| {
        let weights: Vec<_> =
            depths.iter().map(|&depth| ratio.powi(depth).max(f64::MIN_POSITIVE)).collect();
        from_discs(&diagonal, &beside, &weights)
    };
    Some(ratios.iter().map(weighted).fold(Interval::ENTIRE, Interval::intersect))
}

/// From the real parts of a diagonal and the sizes of the other elements, after element (i, j) is multiplied by wⱼ/wᵢ.
fn from_discs(
    diagonal: &[Interval],
    beside: &dyn Fn(usize, usize) -> f64,
    weights: &[f64],
) -> Interval {
    let shadow = |(row, &centre): (usize, &Interval)| {
        let terms = weights
            .iter()
            .enumerate()
            .map(|(column, &weight)| Interval::new(0.0, beside(row, column)) * weight);
        let radius = terms.fold(Interval::ZERO, |sum, term| sum + term) / weights[row];
        centre + radius.hull(-radius)
    };
    // The shadows on the real axis that join up with the rightmost one are of discs that meet no others.
    let mut shadows: Vec<_> = diagonal.iter().enumerate().map(shadow).collect();
    shadows.sort_by(|a, b| b.hi().total_cmp(&a.hi()));
    shadows
        .into_iter()
        .reduce(|joined, own| if own.hi() >= joined.lo() { joined.hull(own) } else { joined })
        .unwrap_or(Interval::EMPTY)
}

/// `None` unless all elements are finite.
fn exactly(matrix: &Matrix) -> Option<Enclosure> {
    let element = |own: &Complex64| own.is_finite().then(|| [own.re, own.im].map(Interval::point));
    matrix.iter().map(|row| row.iter().map(element).collect()).collect()
}

fn product(left: &Enclosure, right: &Enclosure) -> Enclosure {
    let element = |row: &[Complex], column: usize| {
        row.iter().zip(right).fold([Interval::ZERO; 2], |[re, im], (&[a, b], other)| {
            let [c, d] = other[column];
            [re + a * c - b * d, im + a * d + b * c]
        })
    };
    left.iter().map(|row| (0..right.len()).map(|column| element(row, column)).collect()).collect()
}

/// At least its absolute value.
fn magnitude([re, im]: &Complex) -> f64 {
    (re.powi(2) + im.powi(2)).sqrt().hi()
}

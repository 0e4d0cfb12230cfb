//! Multiplies inequalities by sums of squares, so that all terms cancel.
//!
//! A sum of squares is bᵀQb, with a *basis* b of polynomials and a positive definite *Gram matrix* Q. Floats guess the matrices,
//! which are then rounded, corrected so that the terms cancel exactly, and checked in exact arithmetic (Peyrl and Parrilo, 2008).
//! Where the sides of a claim touch, each Q is singular, and rounding would spoil it. Then the basis is replaced by a smaller one
//! that spans the range of Q, and the guess is made again. That is *facial reduction*.

use super::algebra::{Algebra, Rule};
use super::gram::{Guess, Matrix, guess};
use super::premises::Inequality;
use super::simple::evident_fraction;
use super::tableau::{Row, Tableau, rows_of};
use crate::graph::{Id, Number};
use crate::rewrite::{Budget, Monomial, Polynomial, degree, divide, multiply, weight};
use std::collections::BTreeSet;

/// The most polynomials of a basis, and the most entries of all Gram matrices.
const LARGEST_BASIS: usize = 90;
const MOST_ENTRIES: usize = 6_000;
/// An equation is left out if elimination leaves less than this of it. It would force an entry far from its guess.
const DEPENDENT: f64 = 1e-12;
/// The entries are rounded to multiples of the reciprocal of this.
const GRID: f64 = (1u64 << 36) as f64;

/// An inequality, and the basis of the sum of squares that multiplies it. It is strict only if that basis is a constant.
struct Block {
    inequality: Inequality,
    basis: Vec<Polynomial>,
}

/// An entry of a Gram matrix, on or below its diagonal.
struct Entry {
    block: usize,
    place: [usize; 2],
    /// What it multiplies in the sum.
    polynomial: Polynomial,
}

/// A strict inequality that follows from the given ones, of at most a degree. It is 0 > 0, or has only tiny terms.
pub fn sum_with_squares(
    algebra: &mut Algebra<'_>,
    rules: &[Rule],
    inequalities: Vec<Inequality>,
    degree: u32,
) -> Option<Inequality> {
    let mut blocks = first_blocks(algebra, rules, inequalities, degree)?;
    loop {
        blocks.retain(|block| !block.basis.is_empty());
        blocks.iter().find(|block| block.inequality.is_strict)?;
        let entries = entries(algebra, rules, &blocks)?;
        if drop_what_cannot_cancel(&mut blocks, &entries, &mut algebra.budget)? {
            continue;
        }

        let rows = equations(&entries);
        let sizes: Vec<_> = blocks.iter().map(|block| block.basis.len()).collect();
        let in_floats = |row: &Row| {
            let mut matrices: Vec<_> = sizes.iter().map(|&size| Matrix::zero(size)).collect();
            for (&column, coefficient) in row {
                let Entry { block, place: [i, j], .. } = entries[column];
                let half = 0.5 * coefficient.enclosure().mid();
                matrices[block][(i, j)] += half;
                matrices[block][(j, i)] += half;
            }
            matrices
        };
        algebra.budget.spend(rows.len() * entries.len() / 16)?;
        match guess(&sizes, rows.iter().map(in_floats).collect(), &mut algebra.budget)? {
            Guess::Definite(matrices) => {
                let values = corrected(&matrices, &entries, rows, &mut algebra.budget)?;
                return checked_sum(&blocks, &entries, &values, &mut algebra.budget);
            }
            Guess::Singular(ranges) => {
                for (block, range) in blocks.iter_mut().zip(ranges) {
                    let combined = |weights: &Vec<f64>| {
                        let add = |sum: Polynomial, (&weight, own)| {
                            sum.plus(&evident_fraction(weight), own)
                        };
                        weights.iter().zip(&block.basis).fold(Polynomial::default(), add)
                    };
                    block.basis = range.iter().map(combined).collect();
                }
            }
        }
    }
}

/// Each inequality gets the monomials that its degree leaves room for, as far as no rule replaces them.
fn first_blocks(
    algebra: &Algebra<'_>,
    rules: &[Rule],
    inequalities: Vec<Inequality>,
    most: u32,
) -> Option<Vec<Block>> {
    let atoms: BTreeSet<Id> = inequalities.iter().flat_map(|own| own.polynomial.atoms()).collect();
    let rules: Vec<_> =
        atoms.iter().filter_map(|atom| algebra.powers.get(atom)).chain(rules).collect();
    let mut monomials = BTreeSet::from([Monomial::new()]);
    for _ in 0..most / 2 {
        let next = monomials
            .iter()
            .flat_map(|own| atoms.iter().map(|&atom| multiply(own, &vec![(atom, 1)])));
        let next: Vec<_> =
            next.filter(|own| rules.iter().all(|(lead, _)| divide(own, lead).is_none())).collect();
        monomials.extend(next);
        (monomials.len() <= LARGEST_BASIS).then_some(())?;
    }

    let mut blocks = Vec::new();
    for Inequality { polynomial, is_strict } in inequalities {
        // A largest coefficient of 1 gives all matrices a like size.
        let largest = polynomial.0.values().map(Number::abs).max().unwrap_or(Number::ONE);
        let polynomial = polynomial.scaled(&largest.reciprocal());
        let fitting = monomials
            .iter()
            .filter(|own| 2 * degree(own) <= most.saturating_sub(polynomial.degree()));
        let basis: Vec<_> = fitting.map(|own| Polynomial::term(own.clone(), Number::ONE)).collect();
        if is_strict {
            blocks.push(Block {
                inequality: Inequality { polynomial: polynomial.clone(), is_strict },
                basis: vec![Polynomial::one()],
            });
        }
        if !is_strict || basis.len() > 1 {
            blocks.push(Block { inequality: Inequality { polynomial, is_strict: false }, basis });
        }
    }
    Some(blocks)
}

fn entries(algebra: &mut Algebra<'_>, rules: &[Rule], blocks: &[Block]) -> Option<Vec<Entry>> {
    let count: usize = blocks.iter().map(|own| own.basis.len() * (own.basis.len() + 1) / 2).sum();
    (count <= MOST_ENTRIES).then_some(())?;
    let mut entries = Vec::new();
    for (block, Block { inequality, basis }) in blocks.iter().enumerate() {
        for (i, first) in basis.iter().enumerate() {
            let partial = algebra.times_under(&inequality.polynomial, first, rules)?;
            for (j, second) in basis[..=i].iter().enumerate() {
                let product = algebra.times_under(&partial, second, rules)?;
                let polynomial = if i == j { product } else { product.scaled(&Number::integer(2)) };
                entries.push(Entry { block, place: [i, j], polynomial });
            }
        }
    }
    Some(entries)
}

/// A monomial that comes from diagonal entries alone, and with one sign, cancels only if they are zero. Their polynomials then leave
/// the bases. Returns whether any has.
fn drop_what_cannot_cancel(
    blocks: &mut [Block],
    entries: &[Entry],
    budget: &mut Budget,
) -> Option<bool> {
    let rows = rows_of(entries.iter().map(|entry| &entry.polynomial));
    let mut dropped = BTreeSet::new();
    loop {
        let before = dropped.len();
        for row in rows.values() {
            budget.spend(row.len() / 4)?;
            let terms = row
                .iter()
                .map(|(&column, coefficient)| (&entries[column], coefficient.is_negative()));
            let left: Vec<_> = terms
                .filter(|(own, _)| own.place.iter().all(|&at| !dropped.contains(&(own.block, at))))
                .collect();
            if left
                .iter()
                .all(|&(own, is_negative)| own.place[0] == own.place[1] && is_negative == left[0].1)
            {
                dropped.extend(left.iter().map(|(own, _)| (own.block, own.place[0])));
            }
        }
        if dropped.len() == before {
            break;
        }
    }
    for &(block, at) in dropped.iter().rev() {
        blocks[block].basis.remove(at);
    }
    Some(!dropped.is_empty())
}

/// What is left over of a claim that holds by a last digit lies in the last equations. So the squares come last, and the constant.
fn equations(entries: &[Entry]) -> Vec<Row> {
    let mut rows = Vec::from_iter(rows_of(entries.iter().map(|entry| &entry.polynomial)));
    rows.sort_by_key(|(monomial, _)| {
        (monomial.iter().all(|factor| factor.1 % 2 == 0), std::cmp::Reverse(degree(monomial)))
    });
    rows.into_iter().map(|(_, row)| row).collect()
}

/// Rational entries near the guess. One is solved for in each equation.
fn corrected(
    matrices: &[Matrix],
    entries: &[Entry],
    rows: Vec<Row>,
    budget: &mut Budget,
) -> Option<Vec<Number>> {
    let largest = |row: &Row| row.iter().map(|(&column, own)| (own.abs(), column)).max();
    let mut tableau = Tableau::default();
    for mut row in rows {
        let least = DEPENDENT * largest(&row)?.0.enclosure().hi();
        tableau.reduce(&mut row, budget)?;
        if let Some((_, basic)) = largest(&row).filter(|(size, _)| size.enclosure().hi() > least) {
            tableau.add(row, basic, budget)?;
        }
    }

    let rounded = |&Entry { block, place: [i, j], .. }: &Entry| {
        Number::from_float((matrices[block][(i, j)] * GRID).round() / GRID)
    };
    let mut values: Vec<_> = entries.iter().map(rounded).collect::<Option<_>>()?;
    for (basic, row) in &tableau.0 {
        let others = row.iter().filter(|(column, _)| *column != basic);
        values[*basic] =
            -&others.fold(Number::ZERO, |sum, (&column, own)| &sum + &(own * &values[column]));
    }
    Some(values)
}

/// The sum, if each matrix is positive definite. The claim rests on this alone.
fn checked_sum(
    blocks: &[Block],
    entries: &[Entry],
    values: &[Number],
    budget: &mut Budget,
) -> Option<Inequality> {
    let mut polynomial = Polynomial::default();
    let mut triangles: Vec<_> =
        blocks.iter().map(|block| vec![Vec::new(); block.basis.len()]).collect();
    for (entry, value) in entries.iter().zip(values) {
        budget.spend(weight(value) * entry.polynomial.len())?;
        polynomial = polynomial.plus(value, &entry.polynomial);
        triangles[entry.block][entry.place[0]].push(value.clone());
    }

    // A symmetric matrix is positive definite if elimination meets only positive pivots.
    for mut triangle in triangles {
        while let Some(last) = triangle.pop() {
            let pivot = last.last().filter(|pivot| **pivot > Number::ZERO)?;
            for (row, own) in triangle.iter_mut().zip(&last) {
                let factor = -&(own * &pivot.reciprocal());
                budget.spend(weight(&factor) * row.len())?;
                for (entry, other) in row.iter_mut().zip(&last) {
                    *entry = &*entry + &(&factor * other);
                }
            }
        }
    }
    Some(Inequality {
        polynomial,
        is_strict: blocks.iter().any(|block| block.inequality.is_strict),
    })
}

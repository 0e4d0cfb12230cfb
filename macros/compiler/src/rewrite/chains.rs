//! Cuts a chain of matrices in the middle.
//!
//! Intervals grow by a factor with each rotation that they pass through. So where a column of a product A₁·A₂ ⋯ Aₙ is set equal
//! to a vector g, the first half is moved to the other side:
//!
//! ```text
//! det A₁ ⋯ det Aₖ · (Aₖ₊₁ ⋯ Aₙ·e) = adj Aₖ ⋯ adj A₁ · g.
//! ```
//!
//! That follows for any matrices, since the adjugate has adj A · A = det A · I. It is worth having where sin² + cos² = 1 makes each
//! determinant a constant, as for rigid motions. The adjugate is then as short as the matrix.
//!
//! Wherever else a long product is used, it is multiplied from both ends, so that each element is a short sum of products of
//! the two halves' elements.

use super::Reduction;
use super::expand::Expansion;
use super::forms::Forms;
use super::polynomial::{Polynomial, divide};
use crate::check::{Constraint, MatrixProduct};
use crate::graph::{Graph, Id, Node, Number};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::Relation;
use std::collections::{HashMap, HashSet};

/// A chain with fewer matrices that have a variable stays as it is, and so does one with more matrices.
const FEWEST_MOVING: usize = 3;
const MOST_MATRICES: usize = 64;
/// The most terms of an element of a matrix that is moved.
const MOST_TERMS: usize = 6;

/// Adds the equations of the two halves, for each column of a product whose elements are all constant or set equal to something
/// simple. Where that is each column of a matrix, they replace the reductions that they come from.
pub fn add_cuts(
    graph: &mut Graph,
    forms: &mut Forms,
    products: &[MatrixProduct],
    constraints: &[Constraint],
    reductions: &mut Vec<Reduction>,
) {
    let by_result = by_result(products);
    let mut targets = Targets::new(graph, constraints);
    let mut replaced = HashSet::new();
    for product in products {
        let mut sources = Vec::new();
        for (column, elements) in columns(product).enumerate() {
            let Some((target, constraints)) = targets.take(graph, &elements) else { continue };
            let Some(matrices) = flattened(product, &by_result) else { continue };
            if let Some(cut) =
                (Chain { size: product.size, matrices, column }).cut(graph, forms, target)
            {
                reductions.extend(cut);
                sources.push(constraints);
            }
        }
        if sources.len() == product.size {
            replaced.extend(sources.concat());
        }
    }
    reductions.retain(|own| own.constraint.is_none_or(|index| !replaced.contains(&index)));
}

/// Those of a product's result.
fn columns(product: &MatrixProduct) -> impl Iterator<Item = Vec<Id>> {
    let count = product.result.len() / product.size;
    (0..count).map(move |column| product.result[column..].iter().step_by(count).copied().collect())
}

/// For each element of a long product, the same from the two halves of that. The elements of those are kept whole.
pub fn in_halves(
    graph: &mut Graph,
    forms: &mut Forms,
    products: &[MatrixProduct],
) -> HashMap<Id, Id> {
    let by_result = by_result(products);
    let factors: HashSet<_> = products.iter().flat_map(|own| [&own.left[..], &own.right]).collect();
    let mut replacements = HashMap::new();
    for product in products.iter().filter(|own| !factors.contains(&own.result[..])) {
        let Some(matrices) = flattened(product, &by_result) else { continue };
        for (column, old) in columns(product).enumerate() {
            let chain = Chain { size: product.size, matrices: matrices.clone(), column };
            let Some(new) = chain.in_halves(graph, forms) else { continue };
            replacements.extend(
                old.into_iter().zip(new).filter(|&(old, _)| graph.facts(old).has_variables),
            );
        }
    }
    replacements
}

/// What equations set their sides equal to.
struct Targets<'a> {
    constraints: &'a [Constraint],
    /// For each term of an equation that is a sum of one or two, and for each whole equation: its constraint.
    sides: HashMap<Id, usize>,
    taken: HashSet<Vec<Id>>,
}

impl<'a> Targets<'a> {
    fn new(graph: &Graph, constraints: &'a [Constraint]) -> Self {
        let mut sides = HashMap::new();
        for (index, own) in
            constraints.iter().enumerate().filter(|(_, own)| own.relation == Relation::Equal)
        {
            sides.insert(graph.as_term(own.expr).1, index);
            if let Node::Sum(_, terms) = &graph[own.expr]
                && terms.len() <= 2
            {
                sides.extend(terms.iter().map(|term| (term.1, index)));
            }
        }
        Self { constraints, sides, taken: HashSet::new() }
    }

    /// What a column equals at every solution, and the constraints that say so. Each column is given out once.
    fn take(&mut self, graph: &mut Graph, elements: &[Id]) -> Option<(Vec<Id>, Vec<usize>)> {
        let mut constraints = Vec::new();
        let mut target = Vec::new();
        for &element in elements {
            if !graph.facts(element).has_variables {
                target.push(element);
                continue;
            }
            let (scale, side) = graph.as_term(element);
            let index = *self.sides.get(&side)?;
            let value = solved_for(graph, self.constraints[index].expr, side)?;
            target.push(graph.scaled(scale, value));
            constraints.push(index);
        }
        self.taken.insert(elements.to_vec()).then_some((target, constraints))
    }
}

/// The value of a side where an expression is zero, if that is a constant or has one variable in it.
fn solved_for(graph: &mut Graph, expr: Id, side: Id) -> Option<Id> {
    if expr == side {
        return Some(graph.number(Number::ZERO));
    }
    let Node::Sum(constant, terms) = &*graph.shared(expr) else { return None };
    let (own, others): (Vec<_>, Vec<_>) = terms.iter().cloned().partition(|term| term.1 == side);
    let [(factor, _)] = &own[..] else { return None };
    let rest = graph.sum(constant.clone(), others);
    let nodes = graph.below(&[rest], |id| graph.facts(id).has_variables);
    let variables = nodes.iter().filter(|&&id| matches!(graph[id], Node::Variable(_))).count();
    (variables <= 1 && !factor.is_zero()).then(|| graph.scaled(-&factor.reciprocal(), rest))
}

/// Products by their rows and their elements. The same elements with other rows are another matrix.
type ByResult<'a> = HashMap<(usize, &'a [Id]), &'a MatrixProduct>;

fn by_result(products: &[MatrixProduct]) -> ByResult<'_> {
    products.iter().map(|own| ((own.size, &own.result[..]), own)).collect()
}

/// The factors of a product that are no products themselves, in order.
fn flattened<'a>(whole: &'a MatrixProduct, products: &ByResult<'a>) -> Option<Vec<&'a [Id]>> {
    let mut matrices = Vec::new();
    let mut open = vec![&whole.result[..]];
    while let Some(matrix) = open.pop() {
        match products.get(&(whole.size, matrix)) {
            Some(product) => open.extend([&product.right[..], &product.left]),
            None => matrices.push(matrix),
        }
        (matrices.len() + open.len() <= MOST_MATRICES).then_some(())?;
    }
    Some(matrices)
}

/// A column of a product. All matrices but the last are square, and each is given row by row.
struct Chain<'a> {
    size: usize,
    matrices: Vec<&'a [Id]>,
    column: usize,
}

impl Chain<'_> {
    /// The matrices of the first half, and the product of the second. `None` unless so many have a variable.
    fn halves(&self, graph: &mut Graph, fewest_moving: usize) -> Option<(&[&[Id]], Vec<Id>)> {
        let (last, square) = self.matrices.split_last()?;
        let column: Vec<_> =
            last[self.column..].iter().step_by(last.len() / self.size).copied().collect();
        // An element that is undefined somewhere need not matter to the column, and would to the halves.
        self.matrices.concat().iter().all(|&id| !graph.facts(id).is_partial).then_some(())?;
        let moves = |at: &usize| self.matrices[*at].iter().any(|&id| graph.facts(id).has_variables);
        let moving: Vec<_> = (0..self.matrices.len()).filter(moves).collect();
        (moving.len() >= fewest_moving).then_some(())?;
        let (first, second) = square.split_at(moving[moving.len() / 2]);
        Some((first, applied(graph, second, column)))
    }

    fn in_halves(&self, graph: &mut Graph, forms: &mut Forms) -> Option<Vec<Id>> {
        let (first, second) = self.halves(graph, FEWEST_MOVING + 1)?;
        let mut matrix = vec![Vec::new(); self.size];
        for column in 0..self.size {
            let unit = (0..self.size)
                .map(|row| graph.number(Number::integer((row == column).into())))
                .collect();
            for (row, element) in matrix.iter_mut().zip(applied(graph, first, unit)) {
                row.push(element);
            }
        }
        let [matrix, second] = [matrix.concat(), second].map(|elements| {
            let whole = |element: Id| {
                let best = forms.best(graph, element);
                graph.kept_whole.insert(graph.as_term(best).1);
                best
            };
            elements.into_iter().map(whole).collect::<Vec<_>>()
        });
        Some(times(graph, &matrix, &second))
    }

    /// The equations of the two halves.
    fn cut(&self, graph: &mut Graph, forms: &mut Forms, target: Vec<Id>) -> Option<Vec<Reduction>> {
        let (moved, left) = self.halves(graph, FEWEST_MOVING)?;
        let mut right = target;
        let mut determinants = Vec::new();
        for matrix in moved {
            let (adjugate, determinant) = self.adjugate(graph, forms, matrix)?;
            right = times(graph, &adjugate, &right);
            determinants.push(determinant);
        }

        let mut reductions = Vec::new();
        for (left, right) in left.into_iter().zip(right) {
            let left = graph.product(Number::ONE, determinants.iter().copied().chain([left]));
            let [left, right] = [left, right].map(|side| forms.best(graph, side));
            let expr = graph.difference(left, right);
            if graph.facts(expr).has_variables {
                reductions.push(Reduction { expr, relation: Relation::Equal, constraint: None });
            }
        }
        Some(reductions)
    }

    /// A matrix's adjugate and its determinant, if that is a constant other than zero.
    fn adjugate(
        &self,
        graph: &mut Graph,
        forms: &mut Forms,
        matrix: &[Id],
    ) -> Option<(Vec<Id>, Id)> {
        let expanded = |&id: &Id| {
            let own = forms.expand(graph, id, true)?.polynomial;
            (own.len() <= MOST_TERMS).then_some(own)
        };
        let elements = matrix.iter().map(expanded).collect::<Option<Vec<_>>>()?;
        let all: Vec<_> = (0..self.size).collect();
        let mut written = |polynomial: Polynomial| {
            let polynomial = without_squared_sines(graph, polynomial);
            (polynomial.len() <= 2 * MOST_TERMS)
                .then(|| forms.write(graph, &Expansion { polynomial, ..Expansion::default() }))
        };

        let determinant = written(self.minor(&elements, &all, &all))?;
        let mut adjugate = Vec::new();
        for (row, column) in all.iter().flat_map(|&row| all.iter().map(move |&own| (row, own))) {
            let minor = self.minor(&elements, &without(&all, column), &without(&all, row));
            adjugate.push(written(Polynomial::default().plus(&sign(row + column), &minor))?);
        }
        let facts = graph.facts(determinant);
        let is_regular =
            !facts.has_variables && facts.enclosure.is_some_and(|own| !own.contains(0.0));
        is_regular.then_some((adjugate, determinant))
    }

    /// The determinant of some rows and columns, by its first row.
    fn minor(&self, elements: &[Polynomial], rows: &[usize], columns: &[usize]) -> Polynomial {
        let Some((first, others)) = rows.split_first() else {
            return Polynomial::constant(Number::ONE);
        };
        columns.iter().enumerate().fold(Polynomial::default(), |sum, (position, &column)| {
            let rest = self.minor(elements, others, &without(columns, column));
            sum.plus(&sign(position), &elements[first * self.size + column].times(&rest))
        })
    }
}

fn sign(position: usize) -> Number {
    if position.is_multiple_of(2) { Number::ONE } else { Number::MINUS_ONE }
}

fn without(indices: &[usize], index: usize) -> Vec<usize> {
    indices.iter().copied().filter(|&own| own != index).collect()
}

/// A product of matrices times a vector.
fn applied(graph: &mut Graph, matrices: &[&[Id]], vector: Vec<Id>) -> Vec<Id> {
    matrices.iter().rev().fold(vector, |vector, matrix| times(graph, matrix, &vector))
}

fn times(graph: &mut Graph, matrix: &[Id], vector: &[Id]) -> Vec<Id> {
    let element = |row: &[Id]| {
        let product = |(&a, &b): (&Id, &Id)| (Number::ONE, graph.product(Number::ONE, [a, b]));
        let terms: Vec<_> = row.iter().zip(vector).map(product).collect();
        graph.sum(Number::ZERO, terms)
    };
    matrix.chunks(vector.len()).map(element).collect()
}

/// The same function, with 1 − cos² in place of each sin², once for each sine in each term.
fn without_squared_sines(graph: &mut Graph, polynomial: Polynomial) -> Polynomial {
    let atoms = std::collections::BTreeSet::from_iter(polynomial.atoms());
    atoms.into_iter().fold(polynomial, |old, atom| {
        let Node::Unary(Unary::Sin, angle) = graph[atom] else { return old };
        let cosine = graph.unary(Unary::Cos, angle);
        let mut square = Polynomial::constant(Number::ONE);
        square.add_term(vec![(cosine, 2)], Number::MINUS_ONE);

        let mut new = Polynomial::default();
        for (monomial, factor) in old.0 {
            match divide(&monomial, &vec![(atom, 2)]) {
                Some(rest) => new.add_multiple(&factor, &rest, &square),
                None => new.add_term(monomial, factor),
            }
        }
        new
    })
}

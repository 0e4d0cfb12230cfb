//! Derivatives, tables, data and outputs in a builder.

use super::term::Term;
use super::{Builder, Expr};
use crate::error::{Error, ErrorKind};
use boxprune_compiler::{Operation, Site, read_column};
use std::panic::Location;
use std::path::Path;

impl Builder {
    /// The derivative of an expression by a variable.
    ///
    /// ```
    /// use boxprune::{Builder, Solver};
    ///
    /// let builder = Builder::new();
    /// let angle = builder.var("angle", 0..=3);
    /// let lift = builder.spline([0, 1, 2, 3], [0, 2, 2, 0])(angle);
    /// builder.constrain(builder.diff(lift, angle).equals(0));
    /// let top = builder.output("top", lift);
    ///
    /// let report = Solver::new().solve(&builder.build()?)?;
    /// assert!((report.solutions()[0].of(top).unwrap().mid() - 2.3).abs() < 1e-12);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    #[track_caller]
    pub fn diff<'b>(&'b self, expr: Expr<'b>, variable: Expr<'b>) -> Expr<'b> {
        Expr(self.call("diff", &[expr.0, variable.0], Location::caller()))
    }

    /// Its derivative by each of some variables.
    #[track_caller]
    pub fn gradient<'b>(&'b self, expr: Expr<'b>, variables: &[Expr<'b>]) -> Vec<Expr<'b>> {
        let gradient = self.call("gradient", &[expr.0, self.list(variables)], Location::caller());
        self.elements(gradient, variables.len())
    }

    /// The gradient of each of some expressions.
    #[track_caller]
    pub fn jacobian<'b>(
        &'b self,
        exprs: &[Expr<'b>],
        variables: &[Expr<'b>],
    ) -> Vec<Vec<Expr<'b>>> {
        let jacobian =
            self.call("jacobian", &[self.list(exprs), self.list(variables)], Location::caller());
        self.elements(jacobian, exprs.len())
            .into_iter()
            .map(|row| self.elements(row.0, variables.len()))
            .collect()
    }

    /// The Jacobian of the gradient.
    #[track_caller]
    pub fn hessian<'b>(&'b self, expr: Expr<'b>, variables: &[Expr<'b>]) -> Vec<Vec<Expr<'b>>> {
        self.jacobian(&self.gradient(expr, variables), variables)
    }

    /// The broken line through some points, as a function. The knots rise, and it is undefined beyond them.
    #[track_caller]
    pub fn interp<'b, X: Into<Expr<'b>>, Y: Into<Expr<'b>>>(
        &'b self,
        knots: impl IntoIterator<Item = X>,
        values: impl IntoIterator<Item = Y>,
    ) -> impl Fn(Expr<'b>) -> Expr<'b> + Copy {
        let (knots, values, site) = (self.list(knots), self.list(values), Location::caller());
        move |x| Expr(self.call("interp", &[x.0, knots, values], site))
    }

    /// The same with the natural cubic spline.
    #[track_caller]
    pub fn spline<'b, X: Into<Expr<'b>>, Y: Into<Expr<'b>>>(
        &'b self,
        knots: impl IntoIterator<Item = X>,
        values: impl IntoIterator<Item = Y>,
    ) -> impl Fn(Expr<'b>) -> Expr<'b> + Copy {
        let (knots, values, site) = (self.list(knots), self.list(values), Location::caller());
        move |x| Expr(self.call("spline", &[x.0, knots, values], site))
    }

    /// The bilinear function of x and y that has `values[i][j]` at `(xs[i], ys[j])`.
    #[track_caller]
    pub fn bilinear<'b, T: Copy + Into<Expr<'b>>>(
        &'b self,
        xs: &[T],
        ys: &[T],
        values: &[impl AsRef<[T]>],
    ) -> impl Fn(Expr<'b>, Expr<'b>) -> Expr<'b> + Copy {
        let (xs, ys, values, site) =
            (self.list(xs), self.list(ys), self.matrix(values), Location::caller());
        move |x, y| Expr(self.call("interp", &[x.0, y.0, xs, ys, values], site))
    }

    /// The numbers of a column of a CSV file, by its header, as exact decimals.
    ///
    /// # Errors
    /// If the file cannot be read, lacks the column, or has a row that cannot be read in one way only.
    #[track_caller]
    pub fn column(&self, path: impl AsRef<Path>, header: &str) -> Result<Vec<Expr<'_>>, Error> {
        let numbers = read_column(path.as_ref(), header)
            .map_err(|message| Error::new(ErrorKind::File, message))?;
        let site = Location::caller();
        Ok(numbers
            .into_iter()
            .map(|own| Expr(Term::Step(self, self.record(Operation::Number(own), &[], site))))
            .collect())
    }

    /// A value that is enclosed on each reported box, and constrains nothing. Only further outputs may use the result, and
    /// [`Solution::of`](crate::Solution::of) reads it.
    #[track_caller]
    pub fn output<'b>(&'b self, name: &str, value: Expr<'b>) -> Expr<'b> {
        Expr(Term::Step(
            self,
            self.record(Operation::Output(name.to_owned()), &[value.0], Location::caller()),
        ))
    }

    /// An array of outputs, which reports call `name[0]`, `name[1]` and so on.
    #[track_caller]
    pub fn outputs<'b>(&'b self, name: &str, values: &[Expr<'b>]) -> Vec<Expr<'b>> {
        self.elements(self.output(name, Expr(self.list(values))).0, values.len())
    }

    /// The largest real part of the eigenvalues of a square matrix, given row by row. Only an output may use it.
    #[track_caller]
    pub fn abscissa<'b>(&'b self, rows: &[impl AsRef<[Expr<'b>]>]) -> Expr<'b> {
        Expr(self.call("abscissa", &[self.matrix(rows)], Location::caller()))
    }

    fn call<'b>(&'b self, function: &'static str, arguments: &[Term<'b>], site: Site) -> Term<'b> {
        Term::Step(self, self.record(Operation::Call(function), arguments, site))
    }

    #[track_caller]
    fn list<'b>(&'b self, elements: impl IntoIterator<Item = impl Into<Expr<'b>>>) -> Term<'b> {
        let elements: Vec<_> = elements.into_iter().map(|own| own.into().0).collect();
        Term::Step(self, self.record(Operation::List, &elements, Location::caller()))
    }

    #[track_caller]
    fn matrix<'b, T: Copy + Into<Expr<'b>>>(&'b self, rows: &[impl AsRef<[T]>]) -> Term<'b> {
        let mut lists = Vec::new();
        for row in rows {
            lists.push(Expr(self.list(row.as_ref())));
        }
        self.list(lists)
    }

    #[track_caller]
    fn elements<'b>(&'b self, array: Term<'b>, length: usize) -> Vec<Expr<'b>> {
        let site = Location::caller();
        (0..length)
            .map(|index| {
                Expr(Term::Step(self, self.record(Operation::Element(index), &[array], site)))
            })
            .collect()
    }
}

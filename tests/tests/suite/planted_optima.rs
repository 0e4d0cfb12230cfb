//! Random problems whose optimum is known, and random problems with a known solution.

use crate::samples::seeds;
use boxprune::{
    Backend, Interval, Loader, Optimum, Recheck, Sense, Solver, Status, Strategy, Untyped,
};
use boxprune_tests::expression::{Expression, Family};
use boxprune_tests::oracle::{Real, holds, near, real};
use fastrand::Rng;

/// A problem in which `point` is a solution.
struct Problem {
    point: Vec<f64>,
    declarations: String,
    /// Each is compared with its value at the point.
    constraints: Vec<(Expression, &'static str)>,
    /// Each counts with its change from the point: that times a weight, or else its square.
    terms: Vec<(Expression, Option<f64>)>,
}

impl Problem {
    /// If `is_optimal`, the cost is 0 at the point, and no solution has less: it is a sum of squares, and of the
    /// constraints times multipliers of the right signs.
    fn random(random: &mut Rng, family: Family, is_optimal: bool) -> Self {
        let count = random.usize(1..=4);
        let integers = usize::from(random.u8(..5) == 0);
        let mut point: Vec<_> =
            (0..count).map(|_| f64::from(2 * random.i32(-80..80) + 1) / 64.0).collect();
        point[..integers].iter_mut().for_each(|value| *value = value.round());

        let mut declarations = String::new();
        for (index, value) in point.iter().enumerate() {
            let mut end = |sign: f64| match random.u8(..12) {
                0 => format!("{value}"),
                1 if index >= integers => format!("{}", sign * f64::INFINITY),
                _ => format!("{}", sign * 3.1),
            };
            let keyword = if index < integers { "int" } else { "var" };
            declarations += &format!("{keyword} x{index} in [{}, {}];\n", end(-1.0), end(1.0));
        }

        let exact: Vec<_> = point.iter().copied().map(real).collect();
        let defined = |random: &mut Rng| loop {
            let depth = random.u32(0..=3);
            let expression = Expression::random(random, family, count, depth);
            if expression.at(&exact).is_some_and(|value| near(&value).abs() < 1e3) {
                break expression;
            }
        };
        let constraints: Vec<_> = (0..random.usize(..=count))
            .map(|_| (defined(random), ["==", "<=", ">="][random.usize(..3)]))
            .collect();

        let mut terms = Vec::new();
        for (expression, relation) in constraints.iter().filter(|_| is_optimal) {
            let size = f64::from(random.u8(..4)) / 2.0;
            let is_negative = *relation == "<=" || (*relation == "==" && random.bool());
            terms.push((expression.clone(), Some(if is_negative { -size } else { size })));
        }
        for _ in 0..random.usize(1..=3) {
            terms.push((defined(random), (!is_optimal).then(|| f64::from(random.i8(-3..=3)))));
        }
        Self { point, declarations, constraints, terms }
    }

    /// An expression, and its value at the point.
    fn sides(&self, expression: &Expression) -> [String; 2] {
        let at_the_point = expression.text_with(&|index| format!("({})", self.point[index]));
        [expression.text_with(&|index| format!("x{index}")), at_the_point]
    }

    /// A square is multiplied out, which hides its sign.
    fn text(&self, sign: f64, has_a_carrier: bool) -> String {
        let mut text = self.declarations.clone();
        for (expression, relation) in &self.constraints {
            let [left, right] = self.sides(expression);
            text += &format!("{left} {relation} {right};\n");
        }
        let term = |(expression, weight): &(Expression, Option<f64>)| {
            let [own, value] = self.sides(expression);
            match weight {
                Some(weight) => format!("({weight}) * ({own} - {value})"),
                None => format!("{own}^2 - 2 * {own} * {value} + {value}^2"),
            }
        };
        let cost = self.terms.iter().map(term).collect::<Vec<_>>().join(" + ");
        let sense = if sign > 0.0 { "minimize" } else { "maximize" };
        match has_a_carrier {
            true => format!("{text}var v; 2 * v == {sign} * 2 * ({cost}); {sense} v;"),
            false => format!("{text}{sense} {sign} * ({cost});"),
        }
    }

    fn change(&self, expression: &Expression, point: &[Real]) -> Option<Real> {
        let planted: Vec<_> = self.point.iter().copied().map(real).collect();
        Some(expression.at(point)? - expression.at(&planted)?)
    }

    fn cost(&self, point: &[Real]) -> Option<Real> {
        self.terms.iter().try_fold(real(0.0), |sum, (expression, weight)| {
            let change = self.change(expression, point)?;
            Some(sum + &change * weight.map_or(change.clone(), real))
        })
    }

    /// The most that a constraint misses by, beyond the tolerance.
    fn violation(&self, point: &[Real], tolerance: f64) -> Option<f64> {
        self.constraints.iter().try_fold(0.0, |worst: f64, (expression, relation)| {
            let change = self.change(expression, point)?;
            let misses = match *relation {
                "==" => {
                    [&change - real(tolerance), -change - real(tolerance)].map(|miss| near(&miss))
                }
                "<=" => [near(&change); 2],
                _ => [-near(&change); 2],
            };
            Some(worst.max(misses[0]).max(misses[1]))
        })
    }

    /// Each equation's slopes and then its residual. A carrier that is given a `cost` has an equation too.
    fn linearized(
        &self,
        point: &[Real],
        cost: Option<f64>,
        at_a_vertex: bool,
    ) -> Option<Vec<Vec<Real>>> {
        let row = |expression: &Expression| -> Option<Vec<Real>> {
            let slopes = (0..point.len()).map(|at| expression.slope_at(point, at));
            slopes.chain([self.change(expression, point)]).collect()
        };
        let equations = self.constraints.iter().filter(|own| {
            own.1 == "=="
                || (at_a_vertex
                    && self.change(&own.0, point).is_some_and(|change| near(&change).abs() < 1e-11))
        });
        let mut rows: Vec<_> = equations.map(|own| row(&own.0)).collect::<Option<_>>()?;
        if let Some(cost) = cost {
            let mut sum = vec![real(0.0); point.len()];
            for (expression, weight) in &self.terms {
                let own = row(expression)?;
                let factor = weight.map_or(&own[point.len()] * real(2.0), real);
                sum.iter_mut().zip(own).for_each(|(sum, slope)| *sum += &factor * slope);
            }
            sum.push(self.cost(point)? - real(cost));
            rows.push(sum.into_iter().map(|entry| entry * real(2.0)).collect());
        }
        Some(rows)
    }

    /// The root that Newton's method finds from the centre of a box, moving only what is wide there. At a vertex, the ends of the
    /// domains stay too, and the inequalities that are about zero are solved.
    fn root_in(
        &self,
        bounds: &[Interval],
        tolerance: f64,
        sign: f64,
        at_a_vertex: bool,
    ) -> Option<Vec<Real>> {
        let carrier = bounds.get(self.point.len()).filter(|bound| bound.width() == 0.0);
        let is_at_an_end = |bound: &Interval| at_a_vertex && bound.abs().contains(3.1);
        let start = |bound: &Interval| {
            if is_at_an_end(bound) {
                real(31f64.copysign(bound.mid())) / real(10.0)
            } else {
                real(bound.mid())
            }
        };
        let mut point: Vec<_> = bounds[..self.point.len()].iter().map(start).collect();
        let dot =
            |a: &[Real], b: &[Real]| a.iter().zip(b).fold(real(0.0), |sum, (a, b)| sum + a * b);
        for _ in 0..3 {
            // Rows are made orthogonal, each with its residual at its end.
            let mut rows: Vec<Vec<Real>> = Vec::new();
            for mut row in
                self.linearized(&point, carrier.map(|bound| sign * bound.mid()), at_a_vertex)?
            {
                (0..point.len())
                    .filter(|&at| bounds[at].width() == 0.0 || is_at_an_end(&bounds[at]))
                    .for_each(|at| row[at] = real(0.0));
                if near(&row[point.len()]).abs() < tolerance && !at_a_vertex {
                    continue;
                }
                for other in &rows {
                    let normal = &other[..point.len()];
                    let factor = dot(&row, normal) / dot(normal, normal);
                    row.iter_mut().zip(other).for_each(|(own, other)| *own -= &factor * other);
                }
                rows.extend((near(&dot(&row[..point.len()], &row)) > 1e-50).then_some(row));
            }
            for row in rows {
                let factor = &row[point.len()] / dot(&row[..point.len()], &row);
                point.iter_mut().zip(&row).for_each(|(own, slope)| *own -= &factor * slope);
            }
        }
        Some(point)
    }

    /// Returns whether the oracle could follow the witness.
    fn check_witness(
        &self,
        optimum: &Optimum<Untyped>,
        upper: f64,
        slack: f64,
        text: &str,
    ) -> Option<()> {
        let (bounds, tolerance) = (optimum.witness()?.bounds(), optimum.equality_tolerance());
        let sign = if optimum.sense() == Sense::Minimize { 1.0 } else { -1.0 };
        let holds_up = |root: &[Real]| {
            let (violation, cost) = (self.violation(root, tolerance)?, self.cost(root)?);
            let is_inside =
                root.iter().zip(bounds).all(|(value, bound)| holds(*bound, value, &real(1e-35)));
            Some(is_inside && violation < 1e-35 && cost <= real(upper) + real(slack + 1e-35))
        };
        let fractions: Vec<_> =
            bounds[..self.point.len()].iter().map(|bound| fraction_in(*bound)).collect();
        let is_exact = holds_up(&fractions) == Some(true);
        assert!(
            is_exact
                || holds_up(&self.root_in(bounds, tolerance, sign, false)?)?
                || holds_up(&self.root_in(bounds, tolerance, sign, true)?)?,
            "{text}\n{optimum:.17}"
        );
        Some(())
    }
}

/// The first convergent of the centre's continued fraction that lies in an interval. Rounding
/// may keep all of them out of a single point, and then it is the centre.
fn fraction_in(bound: Interval) -> Real {
    let (mut rest, mut last, mut before) =
        (real(bound.mid()), [1.0, 0.0].map(real), [0.0, 1.0].map(real));
    for _ in 0..64 {
        let whole = rest.floor();
        let next = [0, 1].map(|part| &whole * &last[part] + &before[part]);
        let fraction = &next[0] / &next[1];
        if holds(bound, &fraction, &real(0.0)) || rest == whole {
            return fraction;
        }
        (rest, before, last) = (real(1.0) / (rest - whole), last, next);
    }
    real(bound.mid())
}

fn random_solver(random: &mut Rng) -> Solver {
    let backends: Vec<_> = Backend::available().collect();
    let strategy = ["auto", "auto", "auto", "hc4", "3bcid-mohc", "newton"][random.usize(..6)];
    let with_newton = || Strategy::auto().then(Strategy::newton());
    Solver::new()
        .backend(backends[random.usize(..backends.len())])
        .strategy(strategy.parse().unwrap_or_else(|_| with_newton()))
        .split(["auto", "auto", "round-robin", "gaps"][random.usize(..4)].parse().unwrap())
        .threads(1)
        .node_limit([1, 20, 400, 400][random.usize(..4)])
}

#[test]
fn no_bound_excludes_a_planted_optimum_and_each_witness_holds_up() {
    let (mut runs, mut closed, mut followed) = (0, 0, 0);
    for (seed, mut random, family) in seeds(300) {
        let (problem, sign) =
            (Problem::random(&mut random, family, true), [1.0, -1.0][random.usize(..2)]);
        let (text, wants_all) = (problem.text(sign, random.u8(..4) == 0), random.u8(..3) == 0);
        let model = Loader::text(&text).as_written(random.u8(..5) == 0).load().unwrap();
        let optimum =
            random_solver(&mut random).all_optimizers(wants_all).optimize(&model).unwrap();

        let (cost, text) = (optimum.value() * sign, format!("seed {seed}\n{text}"));
        assert!(cost.contains(0.0), "{text}\n{optimum}");
        let holds_the_point =
            |bounds: &[Interval]| bounds.iter().zip(&problem.point).all(|(x, at)| x.contains(*at));
        assert!(
            !wants_all || optimum.boxes().iter().any(|own| holds_the_point(own.bounds())),
            "{text}\n{optimum}"
        );
        assert_ne!(optimum.recheck(&model).ok(), Some(Recheck::Refuted), "{text}");

        runs += 1;
        closed += usize::from(optimum.status() == Status::Complete);
        followed += usize::from(problem.check_witness(&optimum, cost.hi(), 0.0, &text).is_some());
    }
    assert!(3 * closed > runs && 2 * followed > runs, "{closed} and {followed} of {runs}");
}

#[test]
fn equations_that_are_written_as_two_inequalities_get_witnesses_that_hold_up() {
    let (mut runs, mut solved) = (0, 0);
    for (seed, mut random, family) in seeds(300) {
        let problem = Problem::random(&mut random, family, false);
        let mut text = problem.text(1.0, false);
        for (expression, _) in problem.constraints.iter().filter(|own| own.1 == "==") {
            let ([left, right], factor) = (problem.sides(expression), random.u8(1..9));
            let opposite = match random.bool() {
                true => format!("{factor} * ({left}) >= {factor} * ({right})"),
                false => format!("({right}) / {factor} <= ({left}) / {factor}"),
            };
            let both = format!("\n{left} <= {right}; {opposite};");
            text = text.replace(&format!("\n{left} == {right};"), &both);
        }
        if text == problem.text(1.0, false) {
            continue;
        }

        let model = Loader::text(&text).as_written(random.u8(..5) == 0).load().unwrap();
        let optimum = random_solver(&mut random).optimize(&model).unwrap();
        let (cost, text) = (optimum.value(), format!("seed {seed}\n{text}"));
        assert!(cost.lo() <= 0.0, "{text}\n{optimum}");
        assert_ne!(optimum.recheck(&model).ok(), Some(Recheck::Refuted), "{text}");
        runs += 1;
        let is_followed = problem.check_witness(&optimum, cost.hi(), 0.0, &text).is_some();
        // An exact point needs no equation solved.
        let has_room = |bound: &Interval| bound.width() > 4.0 * f64::EPSILON * bound.magnitude();
        solved +=
            usize::from(is_followed && optimum.witness().unwrap().bounds().iter().any(has_room));
    }
    assert!(5 * solved > runs, "{solved} of {runs}");
}

/// The witness of one search is the best test of the bound of another.
#[test]
fn no_solution_is_below_the_lower_bound_of_a_random_problem() {
    for (seed, mut random, family) in seeds(300) {
        let (problem, has_a_carrier) =
            (Problem::random(&mut random, family, false), random.u8(..4) == 0);
        let (text, tolerance) =
            (problem.text(1.0, has_a_carrier), [0.0, 0.0, 1e-8, 0.05][random.usize(..4)]);
        let mut common = Interval::new(f64::NEG_INFINITY, 0.0);
        for as_written in [false, true, false] {
            let model = Loader::text(&text).as_written(as_written).load().unwrap();
            let optimum =
                random_solver(&mut random).equality_tolerance(tolerance).optimize(&model).unwrap();
            let text = format!("seed {seed}, tolerance {tolerance}\n{text}");
            common = common.intersect(optimum.value());
            assert!(!common.is_empty(), "{text}\n{optimum:.17}");
            let slack = if has_a_carrier { tolerance / 2.0 } else { 0.0 };
            problem.check_witness(&optimum, optimum.value().hi(), slack, &text);
        }

        for _ in 0..30 {
            let mut point: Vec<_> = problem.point.iter().map(|value| real(*value)).collect();
            let moved = random.usize(..point.len());
            let is_plain = problem.declarations.contains(&format!("var x{moved} in [-3.1, 3.1]"));
            point[moved] = real(6.0 * random.f64() - 3.0);
            if is_plain && problem.violation(&point, tolerance) == Some(0.0) {
                let cost = problem.cost(&point).map_or(f64::INFINITY, |cost| near(&cost));
                assert!(cost >= common.lo() - 1e-12, "seed {seed}\n{text}");
            }
        }
    }
}

/// The far ends of such domains are ruled out by reductions of their own.
#[test]
fn products_of_unbounded_variables_lose_no_solution() {
    for (seed, mut random, _) in seeds(150) {
        let point = [(); 3].map(|()| f64::from(random.i32(-6..=12)) / 4.0);
        let domain = |value: f64| if value >= 0.0 { "[0, inf]" } else { "[-9, inf]" };
        let lengths = if random.bool() { [1, 3] } else { [3, 1] };
        let [constraint, cost] = lengths.map(|length| {
            let term = |_| {
                (
                    f64::from(random.i8(-2..=3)),
                    [(); 3].map(|()| random.i32(0..=1) + i32::from(length == 1)),
                )
            };
            let terms: Vec<_> = (0..length).map(term).collect();
            let text = terms
                .iter()
                .map(|(factor, [a, b, c])| format!("({factor}) * x^{a} * y^{b} * z^{c}"));
            let value = |(factor, powers): &(f64, [i32; 3])| {
                (0..3).fold(*factor, |value, at| value * point[at].powi(powers[at]))
            };
            (text.collect::<Vec<_>>().join(" + "), terms.iter().map(value).sum::<f64>())
        });
        let ([x, y, z], relation) = (point.map(domain), ["==", "<=", ">="][random.usize(..3)]);
        let text = format!(
            "var x in {x}, y in {y}, z in {z}; {} {relation} {}; minimize {};",
            constraint.0, constraint.1, cost.0
        );

        let mut bounds = point.map(Interval::point);
        let model = Loader::text(&text).load().unwrap();
        assert!(model.contract(&mut bounds).unwrap(), "seed {seed}: {text}");
        let optimum = random_solver(&mut random).optimize(&model).unwrap();
        assert!(optimum.value().lo() <= cost.1, "seed {seed}: {text}");
    }
}

//! Models that a program builds at run time.

use crate::samples::seeds;
use crate::{assert_roots, kinds};
use boxprune::{Builder, Error, ErrorKind, Expr, Interval, Kind, Report, Solver, Untyped};
use boxprune_tests::expression::Expression;
use boxprune_tests::oracle::{near, real};
use std::f64::consts::{E, PI, SQRT_2};

fn solved(builder: &Builder) -> Report<Untyped> {
    Solver::new().solve(&builder.build().unwrap_or_else(|error| panic!("{error}"))).unwrap()
}

fn built<'b>(
    expression: &Expression,
    x: &[Expr<'b>],
    tenths: &dyn Fn(i32) -> Expr<'b>,
) -> Expr<'b> {
    let part = |part: &Expression| built(part, x, tenths);
    macro_rules! call {
        ($name:expr, $operand:expr; $($function:ident)*) => {
            match $name { $(stringify!($function) => $operand.$function(),)* other => panic!("an `Expr` has no `{other}`") }
        };
    }
    match expression {
        Expression::Variable(index) => x[*index],
        Expression::Constant(count) => tenths(*count),
        Expression::Power(base, exponent) => part(base).pow(exponent),
        Expression::Unary(name, operand) => call!(name.as_str(), part(operand);
            sqrt cbrt exp ln log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
            abs sign floor ceil erf erfc gamma sinc bessel_j0 bessel_j1),
        Expression::If(parts) => {
            part(&parts[0]).above(part(&parts[1])).if_else(part(&parts[2]), part(&parts[3]))
        }
        Expression::Binary(name, operands) => {
            let [a, b] = operands.each_ref().map(part);
            match *name {
                "+" => a + b,
                "-" => a - b,
                "*" => a * b,
                "/" => a / b,
                "pow" => a.pow(b),
                "min" => a.min(b),
                "max" => a.max(b),
                _ => a.atan2(b),
            }
        }
    }
}

/// With `plain`, the point stands in the place of the variables, so that no builder is in the expression.
fn check_against_the_oracle(plain: bool) {
    let mut checked = 0;
    for (seed, mut random, family) in seeds(600) {
        let depth = random.u32(1..=4);
        let expression = Expression::random(&mut random, family, 3, depth);
        let point = [(); 3].map(|()| f64::from(random.i32(-160..160)) / 64.0);
        let Some(value) = expression.at(&point.map(real)) else { continue };

        let builder = Builder::new();
        let x = builder.vars("x", 3, ..);
        let value_built = match plain {
            true => built(&expression, &point.map(Expr::from), &|count| Expr::from(count) / 10),
            false => built(&expression, &x, &|count| builder.constant(count) / 10),
        };
        builder.constrain(value_built.equals(builder.var("zero", ..)));
        let model = match builder.build() {
            Err(error) if plain && error.to_string().contains("plain numbers") => continue,
            model => model.unwrap_or_else(|error| panic!("seed {seed}: {error}")),
        };

        let bounds = [point[0], point[1], point[2], 0.0].map(Interval::point);
        let enclosure = model.evaluate(&bounds).unwrap()[0];
        assert!(
            enclosure.contains(near(&value)),
            "seed {seed}: {enclosure:?} in {}",
            expression.text()
        );
        checked += usize::from(enclosure.width() <= 1e-6 * (1.0 + enclosure.magnitude()));
    }
    assert!(checked > 300, "only {checked} enclosures are narrow");
}

#[test]
fn a_built_expression_holds_its_true_value() {
    check_against_the_oracle(false);
}

#[test]
fn an_expression_of_plain_numbers_holds_its_true_value() {
    check_against_the_oracle(true);
}

#[test]
fn a_built_model_is_the_model_of_its_text() {
    let builder = Builder::new();
    let (pi, radius) = (builder.pi(), builder.param("radius"));
    let (x, angle) = (builder.vars("x", 2, ..=radius), builder.var("angle", -pi..=pi));
    let (k, z) = (builder.int("k", 0..), builder.complex("z", Interval::new(-2.0, 2.0)));
    builder.constrain_as("circle", x.iter().map(|x| x.pow(2)).sum::<Expr>().equals(radius));
    builder.constrain(x[1].atan2(x[0]).equals(angle) & (builder.decimal("0.1") * k).below(angle));
    builder.constrain(!x[0].at_most(0) | (2 * x[1]).at_least(k));
    builder.constrain((z.conj() * builder.i()).equals(z.re() - z.im() / 4));

    let text =
        "param radius; var x[2] in [-inf, radius]; var angle in [-pi, pi]; int k in [0, inf];
        complex z in [-2, 2];
        circle: x[0]^2 + x[1]^2 == radius;
        atan2(x[1], x[0]) == angle && 0.1 * k < angle;
        !(x[0] <= 0) || 2 * x[1] >= k;
        conj(z) * 1i == re(z) - im(z) / 4;";
    assert_eq!(
        builder.loader().to_macro().unwrap(),
        boxprune::Loader::text(text).to_macro().unwrap()
    );
}

#[test]
fn a_solution_gives_the_value_of_a_builders_variable() {
    let builder = Builder::new();
    let (z, x, none) =
        (builder.complex("z", 0..=9), builder.vars("x", 2, 0..=9), builder.vars("none", 0, ..));
    let (k, p) = (builder.ints("k", 1, 0..=9), builder.params("p", 2));
    builder.constrain(z.pow(2).equals(3 + 4 * builder.i()));
    builder.constrain(x[0].ln().equals(p[0]) & (x[1] * x[1]).equals(p[1]) & k[0].equals(7));
    assert!(none.is_empty());

    let report = Solver::new().solve(&builder.loader().param("p", [1, 2]).load().unwrap()).unwrap();
    assert_roots(&report, &[&[2.0, 1.0, E, SQRT_2, 7.0]]);
    let solution = &report.solutions()[0];
    let found = [z.re(), z.im(), x[0], x[1], k[0]].map(|variable| solution.of(variable).unwrap());
    assert_eq!(found, solution.bounds());
    assert_eq!(solution.midpoint().of(k[0]), Some(7.0));

    let other = Builder::new();
    for expr in [z, x[0] + 1, x[0].re(), p[0], 1.into(), other.var("y", ..)] {
        assert_eq!(solution.of(expr), None);
    }
}

#[test]
fn an_empty_sum_is_zero_and_an_empty_product_one() {
    let builder = Builder::new();
    let (x, none) = (builder.var("x", -9..=9), builder.vars("none", 0, ..));
    let (zero, one): (Expr, Expr) = (none.iter().sum(), none.iter().product());
    builder.constrain(zero.equals(0) & !one.below(zero));
    builder.constrain(x.pow(zero + 2).equals(one.above(0).if_else(one.atan() * 4, zero.ln())));
    assert_roots(&solved(&builder), &[&[-PI.sqrt()], &[PI.sqrt()]]);
}

#[test]
fn an_uncertain_constant_is_one_number_at_each_use() {
    let builder = Builder::new();
    let (x, g) = (builder.var("x", ..), builder.constant(Interval::new(1.0, 2.0)));
    builder.constrain((g * x).equals(g + 3));
    let source = builder.loader().to_macro().unwrap();
    assert_eq!(source.matches("in [1, 2]").count(), 1, "{source}");
    assert!(Interval::new(2.5, 4.0).is_subset(solved(&builder).hull().unwrap().of(x).unwrap()));
}

#[test]
fn an_integer_that_is_no_float_stays_exact() {
    let builder = Builder::new();
    let difference = builder.constant((1_i64 << 53) + 1) - (1_i64 << 53);
    builder.constrain(builder.var("x", ..).pow(difference).equals(-3));
    assert_roots(&solved(&builder), &[&[-3.0]]);
}

#[test]
fn a_mistake_is_an_error_with_the_line_of_its_call() {
    macro_rules! refused {
        (|$builder:ident, $x:ident| $mistake:expr, $message:expr) => {{
            let $builder = Builder::new();
            let $x = $builder.var("x", ..);
            $builder.constrain($x.at_least(0));
            let _ = $mistake;
            let error: Error = $builder.build().unwrap_err();
            let place = format!("{}:{}:", file!(), line!());
            assert_eq!(error.kind(), ErrorKind::Model);
            assert!(
                error.to_string().contains($message) && error.to_string().contains(&place),
                "{error}"
            );
            assert_eq!(error.to_string().matches("error:").count(), 1, "{error}");
        }};
    }
    let other = Builder::new();
    let (y, third) = (other.var("y", ..), Expr::from(1) / 3);
    refused!(|b, x| b.var("x", ..), "`x` is declared twice");
    refused!(|b, x| b.var("x[0]", ..), "\"x[0]\" cannot be a name");
    refused!(|b, x| b.param(""), "cannot be a name");
    refused!(|b, x| b.var("pi", ..), "`pi` is the name of a constant");
    refused!(|b, x| b.var("y", Interval::EMPTY), "this interval is empty");
    refused!(|b, x| b.var("y", x..), "a domain cannot depend on a variable");
    refused!(|b, x| b.int("k", 0.25..=0.75), "holds no integer");
    refused!(|b, x| b.vars("y", 200_001, ..), "at most 200000");
    refused!(|b, x| b.constrain(x.equals(y)), "two builders");
    refused!(|b, x| b.constrain(y.equals(1)), "two builders");
    refused!(|b, x| b.constrain(x.equals(f64::NAN)), "NaN");
    refused!(|b, x| b.constrain(x.below(f64::INFINITY)), "infinity is not a number");
    refused!(|b, x| b.constrain(x.equals(Interval::EMPTY)), "this interval is empty");
    refused!(|b, x| b.constrain(x.equals(b.decimal("1,5"))), "not a decimal");
    refused!(|b, x| b.constrain((x / 0).equals(1)), "zero");
    refused!(|b, x| b.constrain(b.i().below(x)), "no order");
    refused!(|b, x| b.constrain(Expr::from(0).equals(1)), "always false");
    refused!(|b, x| b.constrain(x.pow(third * 3).equals(-1)), "with rounding");
    refused!(|b, x| b.constrain(x.equals(0.0 / (third * 3 - 1))), "is undefined");
    refused!(|b, x| b.constrain((third * 3).equals(1)), "rounding hides");
    refused!(|b, x| (0..9).for_each(|_| b.constrain((x / 0).equals(1))), "zero");
    refused!(|b, x| b.constrain((0..99_999).fold(x, |x, _| x.sin()).equals(0)), "deep");
    assert!(Builder::new().build().unwrap_err().to_string().contains("no variable"));
}

#[test]
fn long_sums_and_shared_parts_are_not_written_out() {
    let builder = Builder::new();
    let x = builder.vars("x", 20_000, 0..=1);
    builder.constrain(x.iter().sum::<Expr>().at_most(1));
    builder.constrain(x.iter().fold(Expr::from(0), |sum, x| 2 * x + sum).at_most(1));
    let value = builder.build().unwrap().evaluate(&vec![Interval::point(1.0); x.len()]).unwrap();
    assert!(value[0].contains(19_999.0) && value[1].contains(39_999.0), "{value:?}");

    // Written out, this has 2⁶⁰ operations.
    let builder = Builder::new();
    let x = builder.var("x", 0..=1);
    builder.constrain((0..60).fold(x, |y, _| y.max(y / 2)).equals(0.5));
    assert_eq!(kinds(&solved(&builder)), [Kind::Unique]);
}

#[test]
fn ten_thousand_constraints_are_built_and_solved() {
    let builder = Builder::new();
    let x = builder.vars("x", 10_000, 0..=9);
    builder.constrain(x[0].equals(2));
    x.windows(2).for_each(|pair| builder.constrain(pair[1].pow(2).equals(pair[0] + 2)));
    assert_roots(&solved(&builder), &[&[2.0; 10_000]]);
}

#[test]
fn a_built_model_keeps_its_fingerprint() {
    let fingerprint = |target: f64, with_spare_steps: bool| {
        let builder = Builder::new();
        let x = builder.vars("x", 2, -1..=1);
        let _ = with_spare_steps.then(|| x[0].sin() * f64::NAN);
        builder.constrain_as("first", (x[0] * x[1].exp() - builder.pi()).equals(target));
        builder.constrain(x[1].below(0).if_else(-x[1], x[1].min(2) / 3).equals(0.25));
        let stored: serde_json::Value = serde_json::from_str(&solved(&builder).to_json()).unwrap();
        stored["fingerprint"].clone()
    };
    assert_eq!(fingerprint(-3.0, false), "4fc98aed5f45b40c751a4c21bc158c79");
    assert_eq!(fingerprint(-3.0, false), fingerprint(-3.0, true));
    assert_ne!(fingerprint(-3.0, false), fingerprint(-2.0, false));
}

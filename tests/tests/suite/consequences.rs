//! The equations that the compiler derives for a bounded polynomial model.

use crate::samples::{backend, equations_with_root, line, seeds};
use crate::{eco_text, is_near, load};
use boxprune::{Loader, Solver, Status};
use fastrand::Rng;

/// Solves systems with a planted root, of which `sides` gives the left sides. Returns how many of them
/// have a derived equation with `mark` in it.
fn keep_their_roots(mark: &str, sides: impl Fn(&mut Rng, usize) -> Vec<String>) -> usize {
    let mut derived = 0;
    for (seed, mut random, _) in seeds(100) {
        let size = random.usize(3..=4);
        let mut coordinate = || if random.u8(..12) == 0 { 0 } else { random.i32(-79..80) };
        let root: Vec<_> = (0..size).map(|_| f64::from(coordinate()) / 8.0).collect();
        let sides = sides(&mut random, size);
        let text = format!("var x[{size}] in [-10, 10];{}", equations_with_root(&sides, &root));
        let Ok(model) = Loader::text(&text).load() else { continue };

        let report =
            Solver::new().backend(backend(&mut random)).node_limit(5_000).solve(&model).unwrap();
        let mut boxes = report.solutions().iter().chain(report.pending());
        assert!(boxes.any(|piece| is_near(piece.bounds(), &root)), "seed {seed}: {text}\n{report}");
        let is_marked = |line: &str| line.contains("derived") && line.contains(mark);
        derived += usize::from(model.explain().lines().any(is_marked));
    }
    derived
}

#[test]
fn sums_of_squares_keep_a_planted_root() {
    let derived = keep_their_roots("^2", |random, size| {
        let mut sides = vec![line(random, size)];
        sides.extend((1..size).map(|_| {
            format!("{} * {} + {}", line(random, size), line(random, size), line(random, size))
        }));
        sides
    });
    assert!(derived > 60, "only {derived} systems had one");
}

/// The equations lead with powers of one variable, which a combination cancels.
#[test]
fn consequences_of_a_lower_degree_keep_a_planted_root() {
    let derived = keep_their_roots("^2", |random, size| {
        let side = |at| {
            let [factor, other] = [(); 2].map(|()| random.usize(..size));
            let power = ["x[0]^2", "x[0]^3"][at % 2];
            format!("{} * {power} + {} * x[{factor}] + x[{other}]", 1 + at, random.i32(1..9))
        };
        (0..size).map(side).collect()
    });
    assert!(derived > 60, "only {derived} systems had one");
}

/// One variable is a factor of each side, and now and then it is zero at the root.
#[test]
fn ratios_of_equations_keep_a_planted_root() {
    let derived = keep_their_roots("x[1]", |random, size| {
        let side = |_| format!("x[0] * ({} + x[1]^3 * {})", line(random, size), line(random, size));
        (0..size).map(side).collect()
    });
    assert!(derived > 60, "only {derived} systems had one");
}

/// Two factors stand in many products, in any order.
#[test]
fn shared_factors_keep_a_planted_root() {
    let derived = keep_their_roots("x[0]", |random, size| {
        let common =
            ["x[0]".to_owned(), format!("(x[{}] + {})", random.usize(..size), random.u8(..3))];
        let mut product = |at: usize| {
            let own = format!("sin(x[{}] + {at})", random.usize(..size));
            let mut factors = [&common[0], &common[1], &own].map(String::as_str);
            random.shuffle(&mut factors);
            factors.join(" * ")
        };
        (0..size)
            .map(|at| format!("exp({} / 99) + cos({}) + x[{at}]", product(at), product(at + 9)))
            .collect()
    });
    // It takes four equations, which half of the systems have.
    assert!(derived > 35, "only {derived} systems had one");
}

#[test]
fn the_economics_model_lies_on_a_sphere() {
    let squares: String = (0..7).map(|at| format!("(x[{at}] - 0.5)^2 + ")).collect();
    let (model, sphere) =
        (load(&eco_text(9)), format!("derived: {squares}(x[7] + 4)^2 - 17.75 == 0"));
    assert!(model.explain().contains(&sphere), "{}", model.explain());
}

/// Two complex weights and nodes with given moments.
#[test]
fn a_quadrature_rule_is_found_in_a_wide_box() {
    let model = load(
        "var a, b, c, d, t, u, v, w in [-1000, 1000];
         a + b == 1; c + d == -1.5;
         a*t + b*u - c*v - d*w == -0.75; c*t + d*u + a*v + b*w == 2;
         a*(t^2 - v^2) + b*(u^2 - w^2) - 2*c*t*v - 2*d*u*w == 1.25;
         c*(t^2 - v^2) + d*(u^2 - w^2) + 2*a*t*v + 2*b*u*w == -1;
         a*(t^3 - 3*t*v^2) + b*(u^3 - 3*u*w^2) + c*(v^3 - 3*t^2*v) + d*(w^3 - 3*u^2*w) == -1;
         c*(t^3 - 3*t*v^2) + d*(u^3 - 3*u*w^2) - a*(v^3 - 3*t^2*v) - b*(w^3 - 3*u^2*w) == 1.5;",
    );
    let report = Solver::new().node_limit(100_000).solve(&model).unwrap();
    assert_eq!((report.status(), report.solutions().len()), (Status::Complete, 2));
    assert!(report.is_conclusive());
}

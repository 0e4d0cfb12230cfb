//! Each statement of the macro's language.

use crate::{assert_roots, assert_rounds_to, is_near, kinds, load, refusal, solve};
use boxprune::{Interval, Kind, Solver, constraints};

#[test]
fn an_expression_takes_its_params_from_the_scope_and_has_typed_fields() {
    let r = 1.0;
    let model = constraints! {
        param r;
        var x, y in [-2, 2];
        x^2 + y^2 == r^2;
        y == x^2;
    };
    let report = Solver::new().solve(&model).unwrap();
    let y = (5f64.sqrt() - 1.0) / 2.0;
    assert_roots(&report, &[&[-y.sqrt(), y], &[y.sqrt(), y]]);
    assert!(report.solutions()[0].x.hi() < 0.0 && report.solutions()[0].y.width() < 1e-14);
}

constraints! {
    /// A linear system.
    pub(crate) model Linear {
        param a[2][2], b[2];
        /// The unknowns.
        var x[2] in [-9, 9];
        for i in 0..2 { row: sum(j in 0..=1, a[i][j] * x[j]) == b[i]; }
    }

    model Grid {
        const C = [[1, 0.5], [0.25, 2]];
        var m[2][2] in [-9, 9];
        for i in 0..2 { for j in 0..2 {
            if i == j && !(i > 0) { m[i][j] == C[i][j]; } else if i < j || j == 0 { m[i][j] == -C[i][j]; } else { m[i][j] == prod(k in 1..5 if k % 2 == 0, k); }
        } }
    }
}

#[test]
fn an_item_takes_its_params_in_order() {
    let model = Linear::new([[2, 1], [1, 3]], vec![3.0, 4.0]);
    assert_eq!(model.constraints(), ["row[0]", "row[1]"]);
    assert_roots(&Solver::new().solve(&model).unwrap(), &[&[1.0, 1.0]]);
}

#[test]
fn tables_conditions_and_folds_are_unrolled() {
    let report = Solver::new().solve(&Grid::default()).unwrap();
    assert_roots(&report, &[&[1.0, -0.5, -0.25, 8.0]]);
    assert!(report.solutions()[0].m[1][0].contains(-0.25));
    assert_eq!(report.variables(), ["m[0][0]", "m[0][1]", "m[1][0]", "m[1][1]"]);
}

#[test]
fn power_binds_tighter_than_a_sign_and_from_the_right() {
    let model = constraints! { var a, b, c, d; a == -2^2; b == 2^3^2; c == 2^-1 * 3; d == 8 / 2 / 2 - 1 - 1; };
    assert_roots(&Solver::new().solve(&model).unwrap(), &[&[-4.0, 512.0, 1.5, 0.0]]);
}

#[test]
fn a_whole_exponent_takes_any_base_and_a_real_one_does_not() {
    assert_roots(&solve("const N = 3; var x in [-9, 9]; x^(N - 1.0) == 4;"), &[&[-2.0], &[2.0]]);
    assert_roots(&solve("var x in [-9, 9]; x^1.5 == 8;"), &[&[4.0]]);
    assert_roots(&solve("var x in [-9, 9]; x^0 + x == 1;"), &[&[0.0]]);
}

#[test]
fn an_exponent_is_whole_by_its_value_however_it_is_written() {
    let exact = [
        "sqrt(4)",
        "4^0.5",
        "8^(1/3)",
        "cbrt(8)",
        "20 * sqrt(0.01)",
        "0.25^-0.5",
        "log2(4)",
        "log10(100)",
        "-log10(0.01)",
        "2 * cos(0)",
        "exp(0) + 1 + ln(1)",
        "floor(pi) - 1",
        "min(2, pi)",
        "2 + 0^0.5",
        "2 * 1^pi",
        "(1e300^0.01) / 500",
    ];
    for two in exact {
        assert_roots(&solve(&format!("var x in [-5, 5]; x^({two}) == 4;")), &[&[-2.0], &[2.0]]);
    }
    for not_whole in ["sqrt(4.000000000000000000001) + 0.5", "2.000000000000000000000001"] {
        let report = solve(&format!("var x in [-5, 5]; x^({not_whole}) == 4;"));
        assert_eq!(kinds(&report), [Kind::Unique], "{not_whole}");
    }
}

#[test]
fn an_exponent_that_may_be_whole_loses_no_root_and_proves_no_false_one() {
    let cases = [
        ("ln(exp(2))", "4", -2.0),
        ("sqrt(2)^2 + 1", "-8", -2.0),
        ("-sqrt(3) * sqrt(3)", "-0.125", -2.0),
        ("floor(sqrt(2)^2)", "4", -2.0),
        ("sin(pi)", "x + 1", 0.0),
        ("floor(a - a + 2.5)", "4", -2.0),
        ("1e12^0.5", "1", -1.0),
        // These two are not whole, so the point is no solution.
        ("sqrt(4 + 1e-40)", "4", -2.0),
        ("sin(pi) + 1e-40", "x + 1", 0.0),
    ];
    for (exponent, value, point) in cases {
        let report =
            solve(&format!("const a in [0, 1]; var x in [-5, 5]; x^({exponent}) == {value};"));
        let holders = report.solutions().iter().filter(|found| found.bounds()[0].contains(point));
        let kinds: Vec<_> = holders.map(|found| found.kind()).collect();
        assert_eq!(kinds, [Kind::Unknown], "{exponent}\n{report}");
    }
    assert_roots(&solve("var x in [0, 5]; x^(ln(exp(2))) == 4;"), &[&[2.0]]);
    assert_roots(&solve("var x in [-5, 5]; x^(ln(exp(2))) == -4;"), &[]);
}

#[test]
fn a_rational_root_outside_an_exponent_meets_no_limit_of_exact_numbers() {
    assert_eq!(kinds(&solve("var x in [0, 5]; x == sqrt(1.00020001)^10000;")), [Kind::Unique]);
}

#[test]
fn literals_are_exact() {
    assert_roots(&solve("var x in [-1, 1]; (0.1 + 0.2 - 0.3) * 1e20 + x == 0;"), &[&[0.0]]);
    let tenth = solve("var x; x == 0.1;").solutions()[0].bounds()[0];
    assert!(tenth.lo() < 0.1 && 0.1 <= tenth.hi());
}

#[test]
fn keywords_are_names_wherever_no_statement_starts() {
    let model = constraints! { var var, sum, kind, r#type, self in [0, 9]; var == 1; sum == 2; kind == 3; r#type == 4; self == 5; };
    let report = Solver::new().solve(&model).unwrap();
    let s = &report.solutions()[0];
    assert_eq!(
        [s.var, s.sum, s.kind, s.r#type, s.self_].map(|bound| bound.mid().round()),
        [1.0, 2.0, 3.0, 4.0, 5.0]
    );
}

#[test]
fn functions_lets_and_macro_fragments_substitute() {
    macro_rules! circle {
        ($radius:expr) => { constraints! { var x in [0, 9]; fn square(a) = a^2; let d = square(x); d == $radius * $radius; } };
    }
    assert_roots(&Solver::new().solve(&circle!(1 + 2)).unwrap(), &[&[3.0]]);
}

#[test]
fn integers_are_whole() {
    assert_roots(
        &solve("int a, b in [1, 20]; a^2 + b^2 == 65; a < b;"),
        &[&[1.0, 8.0], &[4.0, 7.0]],
    );
    assert_roots(
        &solve("int k in [0, 10]; var x in [0, 9]; x^2 == k; 1.5 <= x <= 2.1;"),
        &[&[3.0, 3f64.sqrt()], &[4.0, 2.0]],
    );
    assert_roots(&solve("int k; 2 * k == 7;"), &[]);
}

#[test]
fn a_strict_inequality_excludes_its_edge() {
    assert_roots(&solve("var x in [-9, 9]; x^2 == x; x >= 0;"), &[&[0.0], &[1.0]]);
    assert_roots(&solve("var x in [-9, 9]; x^2 == x; x > 0;"), &[&[1.0]]);
    assert_roots(&solve("var x; x^2 == 4; x + 1 in [0, inf];"), &[&[2.0]]);
}

#[test]
fn domains_may_use_pi_and_params() {
    let top = 2;
    let model = constraints! { param top; var t in [1, top * pi + 1]; sin(t) == 0; };
    assert_roots(
        &Solver::new().solve(&model).unwrap(),
        &[&[std::f64::consts::PI], &[std::f64::consts::TAU]],
    );
}

#[test]
fn an_uncertain_constant_or_param_gives_one_box_for_each_root() {
    let g = Interval::new(3.61, 4.41);
    let from_param = Solver::new()
        .solve(&constraints! { param g; var x, y in [-9, 9]; x^2 + y == g; y == 0; })
        .unwrap();
    let from_constant =
        solve("const g in [3.61, 4.41]; var x, y in [-9, 9]; x^2 + y == g; y == 0;");
    assert_eq!(
        (kinds(&from_param), kinds(&from_constant)),
        (vec![Kind::Unique; 2], vec![Kind::Unique; 2])
    );
    let root = from_param.solutions()[1].x;
    assert!(
        Interval::new(1.9, 2.1).is_subset(root + Interval::new(-1e-12, 1e-12))
            && root.width() < 0.25,
        "{root}"
    );
}

#[test]
fn an_uncertain_root_that_reaches_far_outside_is_paved_inside() {
    for limit in ["var x in [0, 0.001];", "var x in [-20, 20]; 0 <= x <= 0.001;"] {
        let report = solve(&format!("const a in [0, 10]; {limit} x == a;"));
        assert_eq!(kinds(&report), [Kind::Unknown], "{limit}");
        assert_rounds_to(report.solutions()[0].bounds()[0], 0.0, 0.001);
    }

    // The boxes follow the roots, and do not fill their hull.
    let report = solve("const a in [0, 3]; var x in [0, 1]; var y in [-9, 9]; x == a; y == x^2;");
    assert!(kinds(&report).iter().all(|kind| *kind == Kind::Unknown) && report.volume().hi() < 0.1);
    for x in (0..=64).map(|step| f64::from(step) / 64.0) {
        assert!(report.solutions().iter().any(|found| is_near(found.bounds(), &[x, x * x])));
    }

    let many = "const a in [0, 3]; var x[12] in [0, 1]; for i in 0..12 { x[i] == a; }";
    let (solver, many) = (Solver::new().precision(1e-8), crate::load(many));
    let stopped = solver.clone().node_limit(1_000).solve(&many).unwrap();
    assert!(solver.resume(&many, &stopped).unwrap().solutions().len() < 10_000);
}

#[test]
fn an_uncertain_root_that_only_touches_an_edge_is_a_boundary_box() {
    for text in [
        "const a in [0.1, 0.3]; var x in [0.1, 0.3]; x == a;",
        "const a in [1, 2]; var x, y in [0, 9]; x^2 == 2; y == a; x <= sqrt(2);",
    ] {
        assert_eq!(kinds(&solve(text)), [Kind::Boundary], "{text}");
    }
}

#[test]
fn what_no_constraint_uses_need_not_be_defined() {
    assert_roots(&solve("var x in [-2, 2]; let d = ln(x); x^2 == 1;"), &[&[-1.0], &[1.0]]);
    let dropped = "var x in [-2, 2]; fn first(a, b) = a; first(x, sqrt(x)) == -1;";
    assert_roots(&solve(dropped), &[&[-1.0]]);
}

#[test]
fn a_param_that_makes_a_constant_undefined_leaves_no_solution() {
    let solutions = |a: f64| {
        kinds(
            &Solver::new()
                .solve(&constraints! { param a; var x; x == 0 * sqrt(a); a < 5; })
                .unwrap(),
        )
    };
    assert_eq!(
        [solutions(1.0), solutions(-1.0), solutions(7.0)],
        [vec![Kind::Unique], vec![], vec![]]
    );
    let a = -1.0..=1.0;
    assert_eq!(
        kinds(&Solver::new().solve(&constraints! { param a; var x; x == 0 * sqrt(a); }).unwrap()),
        [Kind::Unknown]
    );
}

#[test]
fn a_large_integer_param_is_not_rounded_to_a_float() {
    let n = (1u64 << 53) + 1;
    let value = constraints! { param n; var x; x == n; }.evaluate(&[2f64.powi(53)]).unwrap()[0];
    assert!(value.contains(-1.0));
}

#[test]
fn the_generated_code_works_without_a_search() {
    let model = constraints! { var x, y; x^2 * y == 2; x / y <= 1; };
    assert_rounds_to(model.evaluate(&[2.0, 4.0]).unwrap()[0], 14.0, 14.0);
    let jacobian = model.jacobian(&[Interval::new(1.0, 2.0), Interval::point(4.0)]).unwrap();
    assert_rounds_to(jacobian[0][0], 8.0, 16.0);
    assert_rounds_to(jacobian[1][1], -0.125, -0.0625);
    let mut bounds = [Interval::new(2.0, 3.0), Interval::new(1.0, 9.0)];
    assert!(!model.contract(&mut bounds).unwrap() && bounds == [Interval::EMPTY; 2]);
}

#[test]
fn explain_shows_the_rewriting_the_occurrences_and_the_monotonic_variables() {
    let model =
        constraints! { var x, y in [4, 10]; square: x^2 - 2 * x == y; cubic: x^3 - x * y == 1; };
    let text = model.explain();
    for line in [
        "square: x^2 - 2*x - y == 0",
        "rewritten:   (x - 1)^2 - 1 - y == 0",
        "occurrences: x 2 → 1, y 1",
        "monotonic:   x increasing, y decreasing",
        "shape:       1",
    ] {
        assert!(text.contains(line), "{line} is not in\n{text}");
    }
    assert!(
        !constraints! { #![as_written] var x; x^2 - 2 * x == 1; }.explain().contains("rewritten")
    );
}

#[test]
fn constraints_of_one_shape_share_their_code() {
    let model = constraints! { #![as_written] var x[300] in [0, 1]; for i in 0..300 { (i + 2) * x[i]^2 + x[(i + 1) % 300] == 1; } };
    assert!(
        model.explain().starts_with("300 variables, 300 constraints, 1 shapes"),
        "{}",
        &model.explain()[..60]
    );
}

#[test]
fn models_solvers_and_reports_can_cross_threads() {
    fn shared(_: impl Send + Sync) {}
    let solver = Solver::new().progress(|_| {});
    shared((solver.solve(&Grid::new()).unwrap(), Grid::new(), solver));
}

#[test]
fn each_group_of_variables_may_have_its_own_domain() {
    let model = load("var x, y in [0, 1], z[2] in [0, 2], w; x + y + z[0] + z[1] == w;");
    let upper: Vec<_> = model.domains().unwrap().iter().map(|domain| domain.hi()).collect();
    assert_eq!(upper, [1.0, 1.0, 2.0, 2.0, f64::INFINITY]);
}

#[test]
fn a_param_may_take_a_rust_expression() {
    struct Settings {
        r: f64,
        weights: Vec<f64>,
    }
    fn second<A: Default, B: Default>() -> B {
        <(A, B)>::default().1
    }
    constraints! { model Named { param a, g = std::f64::consts::SQRT_2, b; var x; x == a * g + b; } }

    let (cfg, plain) = (Settings { r: 2.0, weights: vec![3.0, 4.0] }, 5);
    let model = constraints! {
        param r = cfg.r * 0.5, plain, zero = second::<Vec<u8>, f64>(), w[2] = cfg.weights;
        var x;
        x == r + plain + zero + w[0] * w[1];
    };
    assert_roots(&Solver::new().solve(&model).unwrap(), &[&[18.0]]);
    assert_roots(&Solver::new().solve(&Named::new(2, 1)).unwrap(), &[&[1.0 + 8f64.sqrt()]]);
    assert_eq!(cfg.weights.len(), 2);
}

#[test]
fn the_help_for_a_habit_from_rust_names_what_works() {
    for (text, help) in [
        ("param t[3]; var x; x == t.len();", "`len(t)`"),
        ("var x; x == cfg.r;", "`param r = cfg.r;`"),
        ("var x; x == cfg.norm;", "`param norm = cfg.norm;`"),
        ("var x; x.max(1) == 2;", "`max(x, …)`"),
        ("complex z; z.re == 2;", "`re(z)`"),
        ("var x; x == e;", "`exp(1)`"),
        ("var x; x == y;", "help: declare it first, with `var y;`"),
        ("var x; x == gamma;", "help: declare it first, with `var gamma;`"),
        ("var x[N]; x == 0;", "help: declare it in the model, as in `const N = 3;`"),
        ("var x; x == sum(i in 0..N, i);", "`const N = 3;`"),
        ("param N; var x[N]; x == 0;", "use `Builder`"),
        ("var x; std::f64::consts::PI == x;", "write `pi`"),
        ("var x; x == f64::sin(x);", "write just `sin(…)`"),
        ("var x; x == units::GRAVITY;", "`param p = units::GRAVITY;`"),
        ("var x; x == pressure(x);", "a model cannot call a Rust function"),
        ("param r = 2; var x; x == r;", "write `const`"),
    ] {
        let error = refusal(text);
        assert!(error.contains(help) && error.matches("error").count() == 1, "{error}");
    }
}

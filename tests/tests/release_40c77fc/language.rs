//! The statements, operators and functions of `constraints!`.

use crate::intervals::FUNCTIONS;
use crate::support::*;
use boxprune::{ErrorKind, Interval, Kind, Model, Param, Solver, constraints};

/// Checks the roots of a model, both compiled by the macro and loaded from its text.
macro_rules! assert_both {
    ($roots:expr; $($model:tt)*) => {
        assert_roots(&solve(&constraints! { $($model)* }), &$roots);
        assert_roots(&solve(&load(stringify!($($model)*))), &$roots);
    };
}

constraints! {
    /// A linear system.
    #[must_use]
    model Linear {
        param a[2][2], b[2];
        /// The unknowns.
        var x[2] in [-9, 9];
        for i in 0..2 {
            row: sum(j in 0..=1, a[i][j] * x[j]) == b[i];
        }
    }

    model Grid {
        const C = [[1, 0.5], [0.25, 2]];
        var m[2][2] in [-9, 9];
        for i in 0..2 {
            for j in 0..2 {
                if i == j && !(i > 0) {
                    m[i][j] == C[i][j];
                } else if i < j || j <= 0 {
                    m[i][j] == -C[i][j];
                } else {
                    m[i][j] == prod(k in 1..7 if k % 2 == 0 && k != 6 && k >= 1, k);
                }
            }
        }
    }
}

#[test]
fn an_expression_takes_its_params_from_the_scope() {
    let (top, offset) = (2, [0.0, 1.0]);
    let model = constraints! {
        param top, offset[2];
        var t in [offset[1], top * pi + 1];
        sin(t) == offset[0];
    };
    let _: &Model<_> = &model;
    let report = solve(&model);
    assert_roots(&report, &[[std::f64::consts::PI], [std::f64::consts::TAU]]);
    assert!(is_near(report.solutions()[0].t, std::f64::consts::PI));
}

#[test]
fn an_item_takes_its_params_in_order() {
    let rows = vec![vec![2.0, 1.0], vec![1.0, 3.0]];
    for model in [Linear::new([[2, 1], [1, 3]], vec![4.0, 7.0]), Linear::new(&rows, &[4, 7][..])] {
        assert_eq!(model.constraints(), ["row[0]", "row[1]"]);
        assert_roots(&Solver::new().solve(&model).unwrap(), &[[1.0, 2.0]]);
    }
}

#[test]
fn an_item_declares_the_struct_of_its_variables() {
    let report = solve(&Crossing::new());
    let CrossingVariables { x, y } = (*report.solutions()[1]).clone();
    assert!(is_at(&[x, y], &CROSSINGS[1]));
    assert_eq!(*report.solutions()[1], CrossingVariables { x, y });
}

#[test]
fn tables_loops_conditions_and_folds_are_unrolled() {
    let report = solve(&Grid::default());
    assert_roots(&report, &[[1.0, -0.5, -0.25, 8.0]]);
    assert_eq!(report.variables(), ["m[0][0]", "m[0][1]", "m[1][0]", "m[1][1]"]);
    let m: [[Interval; 2]; 2] = report.solutions()[0].m;
    assert!(m[1][0].contains(-0.25));
}

#[test]
fn a_param_is_any_kind_of_number() {
    fn check(four: impl Param) {
        assert_roots(&solve(&Root::new(four)), &[[2.0]]);
    }
    macro_rules! check_each {
        ($($type:ty),*) => { $(check(4 as $type);)* };
    }
    check_each!(f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);
    check(Interval::point(4.0));
    check(4.0..=4.0);
    check(inari::Interval::from(Interval::point(4.0)));
    check(&4.0);
}

#[test]
fn a_bad_param_is_an_error_when_the_model_is_used() {
    assert_eq!(error_kind(Solver::new().solve(&Root::new(f64::NAN))), ErrorKind::Param);
    assert_eq!(error_kind(Root::new(Interval::EMPTY).domains()), ErrorKind::Param);
    let too_long = Linear::new([[2, 1], [1, 3]], [1, 2, 3]);
    assert_eq!(error_kind(Solver::new().solve(&too_long)), ErrorKind::Param);
}

#[test]
fn an_uncertain_value_gives_one_box_for_each_root() {
    fn check<V>(report: boxprune::Report<V>) {
        let [root] = report.solutions() else { panic!("{report}") };
        assert_eq!(root.kind(), Kind::Unique);
        assert!(holds(root, &[1.9]) && holds(root, &[2.1]));
    }
    check(solve(&constraints! { const g in [3.61, 4.41]; var x in [0, 100]; x^2 == g; }));
    check(solve(&Root::new(3.61..=4.41)));
    check(solve(&Root::new(Interval::new(3.61, 4.41))));
}

#[test]
fn operators_bind_as_documented_and_literals_are_exact() {
    assert_both! {
        [[-4.0, 512.0, 1.5, 0.0, 0.5, -1.0, 7.0, 1.0]];
        var v[8] in [-1e3, 1_000];
        v[0] == -2^2;
        v[1] == 2^3^2;
        v[2] == 2^-1 * +3;
        v[3] == 8 / 2 / 2 - 1 - 1;
        v[4] == 1 / 2;
        v[5] == -7 % 3;
        v[6] == 1 + 2 * (4 - 1);
        v[7] == (0.1 + 0.2 - 0.3) * 1e20 + 1;
    }
}

#[test]
fn a_whole_exponent_takes_any_base_and_a_real_one_a_positive_base() {
    assert_both! {
        [[-2.0, 4.0], [2.0, 4.0]];
        const N = 3;
        var x, y in [-9, 9];
        x^(N - 1) + x^0 == 5;
        y^1.5 == 8;
    }
    assert_roots(&solve(&load("var x in [1, 9]; 2^x == 8;")), &[[3.0]]);
}

#[test]
fn lets_and_functions_are_substituted() {
    assert_both! {
        [[3.0, 4.0]];
        #![as_written]
        const SCALE = 2;
        var p[2] in [0, 9];
        fn dist2(a, b) = (a - b)^2;
        fn slope(p[2]) = SCALE * p[1] / p[0];
        let d = dist2(p[0], 0) + dist2(p[1], 0);
        d == 25;
        3 * slope(p) == 8;
    }
}

#[test]
fn each_relation_keeps_its_own_roots() {
    assert_both! {
        [[2.0], [3.0]];
        var x in [-inf, inf];
        (x - 1) * (x - 2) * (x - 3) * (x - 4) == 0;
        x >= 0.5;
        x > 0.5;
        x <= 4.5;
        x < 4.5;
        0 <= 2 * x < 7;
        x + 1 in [2.5, inf];
    }
    for (relation, roots) in [
        ("x >= 0", &[[1.0]][..]),
        ("x > 0", &[[1.0]]),
        ("x <= 0", &[[-1.0]]),
        ("x < 0", &[[-1.0]]),
        ("-2 <= x < 0", &[[-1.0]]),
        ("2 * x in [1, 3]", &[[1.0]]),
        ("x > 3", &[]),
    ] {
        assert_roots(&solve(&load(&format!("var x in [-9, 9]; x^2 == 1; {relation};"))), roots);
    }
}

#[test]
fn integers_are_whole_and_a_strict_inequality_excludes_its_edge() {
    let report = solve(&constraints! { int a, b in [1, 20]; a^2 + b^2 == 50; a < b; });
    assert_boxes(&report, &[[1.0, 7.0]]);
    assert!(report.solutions()[0].kind().holds_a_solution());
    let report = solve(&load("int a, b in [1, 20]; a^2 + b^2 == 50; a <= b;"));
    assert_boxes(&report, &[[1.0, 7.0], [5.0, 5.0]]);
}

#[test]
fn keywords_can_name_variables_and_constraints_are_numbered() {
    let model = constraints! {
        var var, sum, r#type, self;
        var == 1;
        sum == 2;
        r#type == 3;
        self == 4;
    };
    assert_eq!(model.domains().unwrap(), [Interval::ENTIRE; 4]);
    assert_eq!(model.constraints(), ["#1", "#2", "#3", "#4"]);
    let report = solve(&model);
    let root = &report.solutions()[0];
    assert!(is_at(&[root.var, root.sum, root.r#type, root.self_], &[1.0, 2.0, 3.0, 4.0]));
}

#[test]
fn a_point_where_an_expression_is_undefined_is_no_solution() {
    let report = solve(&load("var x in [-1, 1]; x + 0 / x == 0;"));
    assert!(report.solutions().iter().all(|solution| !solution.kind().holds_a_solution()));
}

#[test]
fn every_function_compiles() {
    let model = constraints! {
        var x in [0.5, 0.75];
        sqrt(x) + cbrt(-x) + exp(x) + ln(x) + log2(x) + log10(x) + sin(x) + cos(x) + tan(x)
            + asin(x) + acos(x) + atan(x) + sinh(x) + cosh(x) + tanh(x) + asinh(x) + acosh(x + 1)
            + atanh(x) + abs(-x) + sign(-x) + floor(x + 1) + ceil(x + 1)
            + atan2(x, -2) + min(x, 3) + max(x, 5, 4) == 0;
    };
    let unary: f64 = FUNCTIONS.iter().map(|(_, at, _, function)| function(*at)).sum();
    let expected = unary + 0.625f64.atan2(-2.0) + 0.625 + 5.0;
    assert!(is_near(model.evaluate(&[0.625]).unwrap()[0], expected));
}

#[test]
fn every_function_solves() {
    let unary = FUNCTIONS.map(|(name, at, _, function)| (format!("{name}(x)"), at, function(at)));
    let others = [("atan2(x, -2)", 1f64.atan2(-2.0)), ("min(3, x, 2)", 1.0), ("max(x, 2)", 2.0)];
    let others = others.map(|(call, value)| (call.to_owned(), 1.0, value));
    for (call, at, value) in unary.into_iter().chain(others) {
        let model = load(&format!("var x, y in [-9, 9]; x == {at}; y == {call};"));
        assert_roots(&solve(&model), &[[at, value]]);
    }
}

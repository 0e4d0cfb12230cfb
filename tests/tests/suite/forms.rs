//! The forms that the compiler finds for choices, tables, chains, weights and deep expressions: none changes the solutions.

use crate::samples::{backend, both_forms, equations_with_root, line, seeds, strategies};
use crate::{assert_roots, assert_same_roots, kinds, load, solve};
use boxprune::*;
use boxprune_kernel::{Lanes, Unary};
use boxprune_tests::expression::{Expression, Family, Planted};
use boxprune_tests::oracle::{self, holds, real};
use fastrand::Rng;

fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| !a.intersect(*b).is_empty())
}

fn eighths(random: &mut Rng, size: usize) -> Vec<f64> {
    (0..size).map(|_| f64::from(random.i32(-16..=16)) / 8.0).collect()
}

/// The rewritten model has the values of the written one, no contractor and no search loses its root, and what a search claims
/// the written one does not refute. Returns the rewritten model.
#[track_caller]
fn check(planted: &Planted, seed: u64, random: &mut Rng) -> Model<Untyped> {
    let place = format!("seed {seed}: {:?} of\n{}", planted.root, planted.text);
    let [model, written] = both_forms(&planted.text);
    for _ in 0..5 {
        let point = eighths(random, planted.root.len());
        let [new, old] = [&model, &written].map(|own| own.evaluate(&point).unwrap());
        for (new, old) in new.into_iter().zip(old) {
            // One form may see that a divisor is exactly zero where the other does not.
            let is_sharp = !new.is_empty() && !old.is_empty() && old.width() < 1e-6;
            assert!(
                !is_sharp || !new.intersect(old).is_empty(),
                "{new} is not {old} at {point:?}, {place}"
            );
        }
    }

    let other = random.choice(strategies()).unwrap();
    for strategy in [Strategy::auto(), other] {
        let solver = Solver::new().strategy(strategy).backend(backend(random)).threads(1);
        let solver = solver.time_limit(std::time::Duration::from_millis(100)).node_limit(150);
        for _ in 0..3 {
            let mut bounds = planted.surroundings(random);
            solver.contractor(&model).unwrap().contract(&mut bounds).unwrap();
            assert!(planted.is_in(&bounds), "{solver:?} contracts away {place}");
        }

        let report = solver.solve(&model).unwrap();
        let cover = report.iter().chain(report.pending());
        assert!(
            cover.into_iter().any(|own| planted.is_in(own.bounds())),
            "{solver:?} loses {place}"
        );
        let holders =
            report.iter().filter(|own| own.kind() == Kind::Unique && planted.is_in(own.bounds()));
        assert!(holders.count() <= 1, "{solver:?} has twice {place}");
        for root in report.proved() {
            let is_possible = written.contract(&mut root.bounds().to_vec()).unwrap();
            assert!(is_possible, "{solver:?} claims {root:?}, {place}");
        }
    }
    model
}

fn at_the_root(text: &str, root: &[f64]) -> String {
    let put = |text: String, (at, value): (usize, &f64)| {
        text.replace(&format!("x[{at}]"), &format!("({value})"))
    };
    root.iter().enumerate().fold(text.to_owned(), put)
}

#[test]
fn a_root_on_a_face_has_an_exact_zero_and_is_unique() {
    let text = "var x[3] in [0, 9];
        x[0] * (1.1 - x[0] - 0.3 * x[1]) == 0; x[1] * (0.7 - x[1] - 0.1 * (1 + x[0])^2) == 0; x[2] * (x[2] + sqrt(x[0] + 1)) == 0;";
    for backend in Backend::available() {
        let report = Solver::new().backend(backend).solve(&load(text)).unwrap();
        assert_eq!(kinds(&report), [Kind::Unique; 4], "{report}");
        let zeros = |root: &Solution<Untyped>| {
            root.bounds().iter().filter(|&&own| own == Interval::ZERO).count()
        };
        assert_eq!(report.iter().map(zeros).collect::<Vec<_>>(), [3, 2, 1, 2]);
        assert!(report.recheck(&load(text)).unwrap().iter().all(|&own| own != Recheck::Refuted));
    }
}

#[test]
fn a_root_just_outside_a_face_is_not_pinned_to_it() {
    for text in [
        "var x in [0, 1]; (x + 1e-30) * (x + 2) == 0;",
        "var x, y in [0, 1]; x * (y + 1) == -1e-320; y == 0.5;",
    ] {
        assert_eq!(solve(text).proved().count(), 0, "{text}");
    }
}

#[test]
fn a_product_that_is_zero_keeps_the_roots_of_each_factor() {
    let mut chosen = 0;
    for (seed, mut random, family) in seeds(200) {
        let size = random.usize(1..=3);
        let mut root = eighths(&mut random, size);
        root[0] *= f64::from(random.u8(..2));
        let point: Vec<_> = root.iter().copied().map(real).collect();
        let factor = |random: &mut Rng| loop {
            let depth = random.u32(0..3);
            let expression = Expression::random(random, family, size, depth);
            if expression.at(&point).is_some() {
                break expression.text();
            }
        };
        let mut text = format!("var x[{size}] in [-3, 3];");
        for _ in 0..size {
            let [vanishing, other] = [(); 2].map(|()| factor(&mut random));
            let vanishing = format!("({vanishing} - {})", at_the_root(&vanishing, &root));
            text += &match random.u8(..4) {
                0 => format!("{vanishing} * {other} == 0;"),
                1 => format!(
                    "{other} * {vanishing}^2 * {} / (1 + x[0]^2) == 0;",
                    line(&mut random, size)
                ),
                2 => format!("{vanishing} * {other} == -3 * {vanishing};"),
                _ => format!("x[0] * {vanishing} * {other} == 0;"),
            };
        }
        let model = check(&Planted { text, root }, seed, &mut random);
        chosen += usize::from(model.explain().contains("choices:"));
    }
    assert!(chosen > 120, "only {chosen} models had a choice");
}

#[test]
fn two_bilinear_equations_are_a_choice_only_if_they_are_a_complex_product() {
    let mut chosen = 0;
    for (seed, mut random, _) in seeds(200) {
        // With c = d = 1 the pair is singular if k·n = l·m, and then has the root (a, b) = (l, −k) too.
        let [k, l] = [(); 2].map(|()| [-2, -1, 1, 2][random.usize(..4)]);
        let (m, n, root) = match random.u8(..3) {
            0 => (l, k, [l, -k, 1, 1]),
            1 => (k, l, [l, -k, 1, 1]),
            _ => (l * [-1, 1][random.usize(..2)], k, [0, 0, random.i32(-2..=2), 1]),
        };
        let root = root.map(f64::from).to_vec();
        let second = format!("{m} * x[0] * x[3] + {n} * x[1] * x[2]");
        if f64::from(m) * root[0] * root[3] + f64::from(n) * root[1] * root[2] != 0.0 {
            continue;
        }
        let others = equations_with_root(&[line(&mut random, 4), line(&mut random, 4)], &root);
        let text = format!(
            "var x[4] in [-3, 3]; {k} * x[0] * x[2] + {l} * x[1] * x[3] == 0; {second} == 0; {others}"
        );
        let model = check(&Planted { text, root }, seed, &mut random);
        chosen += usize::from(model.explain().contains("choices:"));
    }
    assert!(chosen > 15, "only {chosen} models had a choice");
}

#[test]
fn a_complex_product_has_the_roots_of_both_factors() {
    let [rewritten, written] =
        both_forms("complex u, v in [-3, 3]; (u - 1i) * (v^2 + 2) * u == 0; u + v == 1 + 0.5i;");
    let report = Solver::new().solve(&rewritten).unwrap();
    assert_eq!(kinds(&report), [Kind::Unique; 4]);
    assert_same_roots(&report, &Solver::new().solve(&written).unwrap());
}

/// A function of `u` in pieces, as a sum of `if`s or a chain of them. It has gaps, overlaps, jumps and pieces that are not linear.
fn table(random: &mut Rng) -> String {
    let mut knot = f64::from(random.i32(-10..-4)) / 4.0;
    let mut value = f64::from(random.i32(-8..8)) / 4.0;
    let is_a_sum = random.bool();
    let is_regular = random.bool();
    let mut terms = Vec::new();
    for _ in 0..random.usize(4..12) {
        let mut is_odd = || !is_regular && random.u8(..5) == 0;
        let (jumps, is_curved, is_strict, is_closed) = (is_odd(), is_odd(), is_odd(), is_odd());
        value += f64::from(u8::from(jumps));
        let (length, slope) =
            (f64::from(random.i32(1..4)) / 4.0, f64::from(random.i32(-3..=3)) / 2.0);
        let piece =
            format!("{value} + {slope} * (u - {knot}){}", if is_curved { "^2" } else { "" });
        let from = format!("u {} {knot}", if is_strict { ">" } else { ">=" });
        knot += length;
        value += slope * length;
        let to = format!("{} {} 2 * u", 2.0 * knot, if is_closed { ">=" } else { ">" });
        terms.push(match is_a_sum {
            true => format!("(if {from} && {to} {{ {piece} }} else {{ 0 }}) + "),
            false => format!("if {to} {{ {piece} }} else "),
        });
    }
    terms.concat() + &if is_a_sum { "0.5".to_owned() } else { format!("{{ {value} }}") }
}

#[test]
fn a_table_of_ifs_keeps_its_values_and_its_roots() {
    let mut lines = 0;
    for (seed, mut random, _) in seeds(250) {
        let root = eighths(&mut random, 2);
        let argument = ["x[0]", "x[0] - x[1]", "x[0] * x[1]"][random.usize(..3)];
        let sides =
            [format!("f({argument}) + x[1] / 4"), format!("{} + f(x[1])", line(&mut random, 2))];
        let text = format!(
            "var x[2] in [-3, 3]; fn f(u) = {}; {}",
            table(&mut random),
            equations_with_root(&sides, &root)
        );
        let model = check(&Planted { text, root }, seed, &mut random);
        lines += usize::from(model.explain().contains("interp("));
    }
    assert!(lines > 150, "only {lines} models had a broken line");
}

#[test]
fn a_root_of_a_long_table_is_unique_also_on_a_knot() {
    let text = "var v in [0, 100];
        sum(k in 0..100, if k <= v && v < k + 1 { k^2 + (2 * k + 1) * (v - k) } else { 0 }) == LEVEL;";
    assert_roots(&solve(&text.replace("LEVEL", "2550.5")), &[&[50.5]]);
    assert_roots(&solve(&text.replace("LEVEL", "2500")), &[&[50.0]]);
}

/// A 3 × 3 matrix in x[joint]: a rigid motion of the plane, a turn in space, or one that scales, shears, reflects or is singular.
fn matrix(random: &mut Rng, joint: usize) -> String {
    let [a, b] = [(); 2].map(|()| f64::from(random.i32(-4..=4)) / 2.0);
    let text = match random.u8(..9) {
        0..=2 => format!("[[C, -S, {a} * C], [S, C, {a} * S], [0, 0, 1]]"),
        3 => format!(
            "[[C, -S * cos({a}), S * sin({a})], [S, C * cos({a}), -C * sin({a})], [0, sin({a}), cos({a})]]"
        ),
        4 => format!("[[1, 0, X], [0, 1, {b} * X], [0, 0, 1]]"),
        5 => format!("[[{a} * C, {b} * S, 0], [{a} * S, -{b} * C, 1], [0, 0, 1]]"),
        6 => format!("[[X, 1, 0], [{a}, X, 0], [0, {b}, 1]]"),
        7 => format!("[[1, {a}, 0], [{b}, 1, 0], [0, 0, 1]]"),
        _ => "[[C, 0, S], [0, 1, 0], [-S, 0, C]]".to_owned(),
    };
    text.replace('C', "cos(X)").replace('S', "sin(X)").replace('X', &format!("x[{joint}]"))
}

#[test]
fn a_chain_that_is_cut_keeps_its_roots() {
    let mut cut = 0;
    for (seed, mut random, _) in seeds(80) {
        let size = random.usize(3..=4);
        let root = eighths(&mut random, size);
        let matrices: Vec<_> =
            (0..size + random.usize(..2)).map(|at| matrix(&mut random, at % size)).collect();
        let product = matrices.join(" * ");
        let pose = at_the_root(&product, &root);
        let equations = match random.u8(..4) {
            0 => "T * [1, 2, 1] == G * [1, 2, 1];",
            1 => {
                "for i in 0..3 { T[i][2] == G[i][2]; } T[0][0] + T[1][1] <= G[0][0] + G[1][1] + 1;"
            }
            _ => "T == G;",
        };
        let text =
            format!("var x[{size}] in [-3, 3]; let T = {product}; let G = {pose}; {equations}");
        let model = check(&Planted { text, root }, seed, &mut random);
        let propagated = model.explain().split("propagation uses:").nth(1).unwrap_or("#");
        cut += usize::from(!propagated.contains('#'));
    }
    assert!(cut > 10, "only {cut} chains were cut");
}

#[test]
fn the_same_elements_in_another_shape_are_another_matrix() {
    for (seed, mut random, _) in seeds(30) {
        let root = eighths(&mut random, 3);
        let row = |_| format!("{:?}", [(); 4].map(|()| random.i32(-2..=2)));
        let mixing = (0..4).map(row).collect::<Vec<_>>().join(", ");
        let side = match seed % 2 {
            0 => "K * flat(S(x[0]) * S(x[1]) * S(x[2]) * S(x[0]))",
            _ => "square(K * [x[0], x[1], x[2], 1]) * S(x[0]) * S(x[1]) * S(x[2]) * [1, 1]",
        };
        let shear =
            ["[[1, t], [0, 1]]", "[[cos(t), -sin(t)], [sin(t), cos(t)]]"][random.usize(..2)];
        let text = format!(
            "var x[3] in [-3, 3]; const K = [{mixing}]; fn S(t) = {shear};
             fn flat(M) = [M[0][0], M[0][1], M[1][0], M[1][1]]; fn square(v) = [[v[0], v[1]], [v[2], v[3]]]; {}",
            equations_with_root(&[side.to_owned()], &root)
        );
        check(&Planted { text, root }, seed, &mut random);
    }
}

#[test]
fn a_sum_with_weights_keeps_its_roots() {
    let mut bounded = 0;
    for (seed, mut random, _) in seeds(150) {
        let count = random.usize(3..=4);
        let mut root: Vec<_> = (0..count).map(|_| f64::from(random.i32(0..5)) / 8.0).collect();
        root.push(f64::from(random.i32(-8..8)) / 8.0);
        let weighted = |random: &mut Rng| {
            let term = |at: usize| {
                let factor = [
                    format!("{}", random.i32(-2..9)),
                    format!("exp({} * x[{count}])", random.i32(-2..3)),
                ];
                format!("{} * x[{at}]", factor[random.usize(..2)])
            };
            (0..count).map(term).collect::<Vec<_>>().join(" + ")
        };
        let mut sides =
            vec![(0..count).map(|at| format!("x[{at}]")).collect::<Vec<_>>().join(" + ")];
        for at in 0..count {
            let function = ["atan", "sin", "exp", "abs"][random.usize(..4)];
            sides.push(format!(
                "{function}({}) + x[{at}] * ({})",
                weighted(&mut random),
                weighted(&mut random)
            ));
        }
        let least = [0, 0, 0, -1][random.usize(..4)];
        let domains: String = (0..count).map(|at| format!("var x{at} in [{least}, 2];")).collect();
        let names: Vec<_> = (0..count).map(|at| format!("x{at}")).collect();
        let text = format!(
            "{domains} var t in [-1, 1]; let x = [{}, t]; {}",
            names.join(", "),
            equations_with_root(&sides, &root)
        );
        let model = check(&Planted { text, root }, seed, &mut random);
        bounded +=
            usize::from(model.explain().matches("derived").count() > 6 * count && least == 0);
    }
    assert!(bounded > 50, "only {bounded} models had sums with weights");
}

#[test]
fn a_deep_expression_keeps_its_roots() {
    let mut gained = 0;
    for (seed, mut random, _) in seeds(150) {
        let size = random.usize(1..=3);
        let root = eighths(&mut random, size);
        let mut text = format!("var x[{size}] in [-3, 3];");
        let mut layer: Vec<_> = (0..size).map(|at| format!("x[{at}]")).collect();
        let mut exact: Vec<_> = root.iter().map(|own| format!("({own})")).collect();
        let mut point: Vec<_> = root.iter().copied().map(real).collect();
        for depth in 0..random.usize(4..8) {
            // Each step is bounded, and uses each value of the last twice.
            let step = |at: usize| loop {
                let part = Expression::random(&mut random, Family::Everything, size, 2);
                let squashed = Expression::Unary(
                    ["sin", "tanh", "atan"][random.usize(..3)].to_owned(),
                    part.into(),
                );
                let step = Expression::Binary(
                    ["+", "-", "*"][random.usize(..3)],
                    [squashed, Expression::Variable(at)].into(),
                );
                if let Some(value) = step.at(&point) {
                    break (step, value);
                }
            };
            let (steps, values): (Vec<_>, Vec<_>) = (0..size).map(step).unzip();
            for (names, letter) in [(&mut layer, 'z'), (&mut exact, 'c')] {
                for (at, step) in steps.iter().enumerate() {
                    text += &format!(
                        "let {letter}{depth}_{at} = {};",
                        step.text_with(&|own| names[own].clone())
                    );
                }
                *names = (0..size).map(|at| format!("{letter}{depth}_{at}")).collect();
            }
            point = values;
        }
        text.extend(layer.iter().zip(&exact).map(|(side, value)| format!("{side} == {value};")));

        let planted = Planted { text, root };
        let model = check(&planted, seed, &mut random);
        let mut boxes: Vec<_> = (0..20).map(|_| planted.surroundings(&mut random)).collect();
        let counts = Solver::new()
            .profile(true)
            .contractor(&model)
            .unwrap()
            .contract_all(&mut boxes)
            .unwrap();
        assert!(boxes.iter().all(|own| planted.is_in(own)), "seed {seed}: {}", planted.text);
        gained += usize::from(
            counts.contractors.iter().any(|(name, own)| name == "affine" && own.bits > 0.0),
        );
    }
    assert!(gained > 30, "affine arithmetic gained on only {gained} models");
}

#[test]
fn a_shared_part_that_cancels_keeps_its_domain_and_the_roots() {
    for (seed, mut random, family) in seeds(300) {
        let root = eighths(&mut random, 2);
        let point: Vec<_> = root.iter().copied().map(real).collect();
        let part = |random: &mut Rng| loop {
            let own = Expression::Binary(
                "+",
                [Expression::random(random, family, 2, 1), Expression::Variable(1)].into(),
            );
            if own.at(&point).is_some_and(|value| oracle::near(&value).abs() > 1e-3) {
                break own.text();
            }
        };
        let [a, b] = [(); 2].map(|()| part(&mut random));
        let side = match seed % 3 {
            0 => format!("{a} * (x[0] / {a} + {b}) - {a} * {a}"),
            1 => format!("3 * {a} * (1 - {a}) + {b} / {a} * {a}^2"),
            _ => format!("({a} * {b} + x[0]) / {a} + {a} * {b}"),
        };
        let sides = [side, line(&mut random, 2)];
        let text = format!("var x[2] in [-3, 3]; {}", equations_with_root(&sides, &root));
        check(&Planted { text, root }, seed, &mut random);
    }
    let report =
        solve("var x, y in [-3, 3]; let s = x + y; s * (x / s + 1) + s * s == 1; x - y == 2;");
    assert!(
        report.proved().all(|root| !meet(root.bounds(), &[1.0.into(), (-1.0).into()])),
        "{report}"
    );
}

#[test]
fn each_curvature_is_the_slope_of_the_slope() {
    let mut checked = 0;
    for (seed, mut random, _) in seeds(40) {
        for &function in Unary::CALLABLE {
            let Some(curvature) = function.definition().curvature else { continue };
            let place = 4.0 * random.f64() - 1.5;
            let call =
                Expression::Unary(function.name().to_owned(), Expression::Variable(0).into());
            let step = real(1e-20);
            let at = |offset: i32| call.at(&[real(place) + &step * real(offset.into())]);
            let (Some(below), Some(value), Some(above)) = (at(-1), at(0), at(1)) else { continue };
            let expected = (below + above - value * real(2.0)) / (&step * &step);
            let x = Interval::point(place);
            let found = Interval::from_raw(f64::apply_rule(
                &curvature,
                [x.raw(); 2],
                x.unary(function).raw(),
            ));
            assert!(
                holds(found, &expected, &real(1e-12)),
                "seed {seed}: {function:?} at {place}: {found}"
            );
            checked += 1;
        }
    }
    assert!(checked > 500, "only {checked} were checked");
}

//! Complex unknowns.

use crate::samples::{backend, both_forms, seeds};
use crate::{assert_roots, assert_same_roots, kinds, load, refusal, solve};
use boxprune::{Kind, Loader, Solver, constraints};
use fastrand::Rng;
use std::f64::consts::{LN_2, PI};

#[test]
fn a_complex_unknown_is_one_field_and_two_variables() {
    let model = constraints! { complex z[2] in [-9, 9]; var r; z[0] == 3 - 4i; z[1] * z[0] == 25; r == abs(z[1]); };
    assert_eq!(model.variables(), ["z[0].re", "z[0].im", "z[1].re", "z[1].im", "r"]);

    let report = Solver::new().solve(&model).unwrap();
    assert_roots(&report, &[&[3.0, -4.0, 3.0, 4.0, 5.0]]);
    let root = &report.solutions()[0];
    assert!(root.z[0].im.contains(-4.0) && root.z[1].im.contains(4.0));
}

#[test]
fn a_report_prints_a_complex_root_as_one_value() {
    let report = solve("complex z; z == 2 - 3i;");
    for text in [report.solutions()[0].to_string(), report.to_string()] {
        let is_one_value =
            text.contains(" (2 ± ") && text.contains(") - (3 ± ") && text.contains(")i");
        assert!(is_one_value && !text.contains("z.re"), "{text}");
    }
}

#[test]
fn a_periodic_function_has_a_root_in_each_period() {
    let report = solve("complex z in [-8, 8]; exp(z) == 2i;");
    let roots = [-1.5, 0.5, 2.5].map(|turns| [LN_2, turns * PI]);
    assert_eq!(kinds(&report), [Kind::Unique; 3]);
    for root in roots {
        assert!(report.solutions().iter().any(|own| crate::is_near(own.bounds(), &root)));
    }
}

#[test]
fn a_pole_is_no_root_even_where_its_part_is_not_used() {
    for text in ["z * (z - 1) / z == 0", "z * (z - 1) * (1 / z)^0 == 0", "z * (z - 1) * z^-1 == 0"]
    {
        let report = solve(&format!("complex z in [-2, 2]; {text};"));
        let proved: Vec<_> =
            report.solutions().iter().filter(|own| own.kind() != Kind::Unknown).collect();
        assert!(proved.len() == 1 && proved[0].bounds()[0].contains(1.0), "{text}\n{report}");
    }
    assert_roots(&solve("var x in [-2, 2]; x^2 == re(1 + 1i * sqrt(x));"), &[&[1.0]]);
}

#[test]
fn a_high_power_has_all_its_roots_with_or_without_a_domain() {
    for text in ["complex z in [-2, 2]; z^24 == 1i;", "complex z; z^24 == 1i;"] {
        let report = Solver::new().node_limit(100_000).solve(&load(text)).unwrap();
        assert_eq!(kinds(&report), [Kind::Unique; 24], "{text}");
    }
}

#[test]
fn what_has_no_complex_meaning_is_refused() {
    for (constraint, message) in [
        ("z < 1", "complex values have no order"),
        ("z in [0, 1]", "expected a real number"),
        ("ln(z) == 1", "`ln` takes no complex value"),
        ("max(z, 1) == 1", "expected a real number"),
        ("z^0.5 == 1", "needs a whole exponent"),
        ("2^z == 1", "needs a whole exponent"),
        ("z / (1i - 1i) == 1", "divides by a constant that is zero"),
    ] {
        let error = refusal(&format!("complex z; {constraint};"));
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_converted_model_has_the_same_roots() {
    let text = "complex z, w in [-3, 3]; const c = 1 + 2i; z^2 == c; w * conj(z) == sin(z);";
    let converted = Loader::text(text).to_macro().unwrap();
    assert_same_roots(&solve(text), &solve(&converted));
}

fn gaussian(random: &mut Rng) -> [i32; 2] {
    [random.i32(-4..5), random.i32(-4..5)]
}

#[test]
fn a_polynomial_has_exactly_the_roots_that_it_was_multiplied_out_from() {
    for (seed, mut random, _) in seeds(40) {
        let mut roots: Vec<_> = (0..random.usize(1..6)).map(|_| gaussian(&mut random)).collect();
        roots.sort_unstable();
        roots.dedup();

        // From the highest power down, times z − root for each root.
        let mut coefficients = vec![[1, 0]];
        for [c, d] in &roots {
            coefficients.push([0, 0]);
            for at in (1..coefficients.len()).rev() {
                let ([a, b], [re, im]) = (coefficients[at - 1], coefficients[at]);
                coefficients[at] = [re - (a * c - b * d), im - (a * d + b * c)];
            }
        }
        let terms = coefficients.iter().rev().enumerate();
        let terms: Vec<_> =
            terms.map(|(power, [a, b])| format!("({a} + {b}i) * z^{power}")).collect();
        let text = format!("complex z in [-5.3, 5.1]; {} == 0;", terms.join(" + "));

        for model in both_forms(&text) {
            let report = Solver::new().backend(backend(&mut random)).solve(&model).unwrap();
            assert_eq!(kinds(&report), vec![Kind::Unique; roots.len()], "seed {seed}: {text}");
            for root in &roots {
                let holds = |own: &boxprune::Solution<boxprune::Untyped>| {
                    own.bounds().iter().zip(root).all(|(part, &value)| part.contains(value.into()))
                };
                assert!(report.solutions().iter().any(holds), "seed {seed}: {text}");
            }
        }
    }
}

#[test]
fn the_operations_satisfy_the_identities_of_complex_analysis() {
    let model = load(
        "#![as_written] complex z, w;
         exp(z + w) == exp(z) * exp(w);
         exp(1i * z) == cos(z) + 1i * sin(z);
         2 * cosh(z) == exp(z) + exp(-z);
         2 * sinh(z) == exp(z) - exp(-z);
         cos(z) == cosh(1i * z);
         z * conj(z) == abs(z)^2;
         z == re(z) + 1i * im(z);
         z / w * w == z;
         z^7 * z^-3 == z * z * z * z;
         z^13 == z^6 * z^7;
         det([[z, w], [1i, z]]) == z^2 - 1i * w;
         norm([z, w])^2 == abs(z)^2 + abs(w)^2;",
    );
    for (seed, mut random, _) in seeds(200) {
        let point = [(); 4].map(|()| random.f64() * 4.0 - 2.0);
        for value in model.evaluate(&point).unwrap() {
            assert!(value.contains(0.0) && value.width() < 1e-7, "seed {seed}: {value:?}");
        }
    }
}

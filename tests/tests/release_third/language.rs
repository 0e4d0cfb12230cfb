//! Derivatives, tables, data, ranges, arrays and outputs.

use crate::*;
use boxprune::{Solver, constraints};

#[test]
fn derivatives_and_outputs_are_typed_fields() {
    let model = constraints! {
        var v[2] in [[0, 1], [3, 4]];
        let cost = (v[0] - 1)^2 + (v[1] - 2)^2 + (v[0] - 1) * (v[1] - 2);
        gradient(cost, v) == 0;
        output slope = diff(v[0]^3, v[0]);
        output curvature = hessian(cost, v);
        output growth = abscissa(-jacobian(gradient(cost, v), v));
        output twice = 2 * growth;
    };
    let report = solve(&model);
    let root = report.proved().next().unwrap();
    assert_near(&root.v, &[1.0, 2.0]);
    assert_near(
        &[root.slope, root.curvature[0][1], root.growth, root.twice],
        &[3.0, 1.0, -1.0, -2.0],
    );
    assert_eq!(root.get("slope"), Some(root.slope));
    assert_eq!(root.outputs().len(), 7);
    assert!(model.outputs() == report.outputs() && report.outputs()[0] == "slope");
    assert!((root.midpoint().slope - 3.0).abs() < 1e-9 && root.midpoint().outputs().len() == 7);
    assert!(report.hull().unwrap().slope.contains(3.0) && report.to_csv().contains("slope_lo"));
    assert!(report.to_svg("v[0]", "slope").is_ok());

    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert!(json["outputs"][0] == "slope" && json["boxes"][0]["outputs"][0].is_array());
}

#[test]
fn an_optimum_has_outputs() {
    let model = constraints! { var x in [2, 3]; output area = x^2; minimize x; };
    let optimum = Solver::new().optimize(&model).unwrap();
    assert!(
        (optimum.witness().unwrap().area.mid() - 4.0).abs() < 1e-4 && optimum.outputs() == ["area"]
    );
    assert!(optimum.to_json().contains("witness_outputs"));
}

#[test]
fn tables_come_from_constants_params_and_files() {
    let heights = [0.0, 2.0, 0.0];
    let model = constraints! {
        param heights[3];
        const T = column("tests/release_third/levels.csv", "time");
        const L = column("tests/release_third/levels.csv", "level");
        var t in [0, 2];
        interp(t, T, L) == 3.125;
        output smooth = spline(t, T, heights);
        output slopes = [interp(t, T, L, 1), spline(t, T, heights, 2)];
        output plane = interp(t, 0.5, T, [0, 1], [[0, 1], [2, 3], [4, 5]]);
    };
    let report = solve(&model);
    let root = report.proved().next().unwrap();
    assert_near(root.bounds(), &[1.5]);
    assert_near(root.outputs(), &[1.375, 1.75, -3.0, 3.5]);
}

#[test]
fn ranges_and_arrays_have_their_forms() {
    let model = constraints! {
        var x in [0, 9];
        fold(i in 0..3, z = x, 2 * z + i) == 20;
        let v = array(i in 0..3, x + i);
        output steps = scan(i in 0..2, z = x, z^2);
        output each = [sum(v .* v), sum(12 ./ v), sum(v.^2 + 1), sum(max(v, 3)), sum(abs(-v))];
        output extremes = [min(v), max(v), min(i in 0..3, v[i]), max(i in 0..3 if i != 2, v[i]), len(v)];
        output exact = float(0.5);
    };
    let report = solve(&model);
    let root = report.proved().next().unwrap();
    assert_near(&root.steps, &[2.0, 4.0, 16.0]);
    assert_near(&root.each, &[29.0, 13.0, 32.0, 10.0, 9.0]);
    assert_near(&root.extremes, &[2.0, 4.0, 2.0, 3.0, 3.0]);
    assert_near(&[root.exact], &[0.5]);
}

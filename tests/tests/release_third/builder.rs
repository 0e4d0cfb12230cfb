//! What the builder has gained.

use crate::*;
use boxprune::{Builder, Error, Solver};

#[test]
fn it_has_derivatives_tables_and_outputs() -> Result<(), Error> {
    let builder = Builder::new();
    let t = builder.var("t", 0..=2);
    let (times, levels) = (builder.column(LEVELS, "time")?, builder.column(LEVELS, "level")?);
    builder.constrain(builder.interp(times.clone(), levels)(t).equals(3.125));

    let cube = t.pow(3);
    let slope = builder.output("slope", builder.diff(cube, t));
    builder.outputs("gradient", &builder.gradient(cube, &[t]));
    builder.output("growth", builder.abscissa(&builder.jacobian(&[-cube], &[t])));
    builder.output("curvature", builder.hessian(cube, &[t])[0][0]);
    builder.output("smooth", builder.spline(times, [0, 2, 0])(t));
    builder.output("plane", builder.bilinear(&[0, 2], &[0, 2], &[[0, 2], [4, 6]])(t, t));

    let report = Solver::new().solve(&builder.build()?)?;
    let root = report.proved().next().unwrap();
    assert_near(root.outputs(), &[6.75, 6.75, -6.75, 9.0, 1.375, 4.5]);
    assert_near(&[root.of(slope).unwrap()], &[6.75]);
    assert!(Builder::new().column(LEVELS, "pressure").is_err());
    Ok(())
}

#[test]
fn a_range_may_be_unbounded() -> Result<(), Error> {
    let builder = Builder::new();
    builder.forall("x", .., |x| builder.constrain((x * x + 1).at_least(2 * x)));
    builder.exists("y", 5.., |y| builder.constrain((y * y).equals(49)));
    assert_eq!(Solver::new().prove(&builder.build()?)?.holds(), Some(true));
    Ok(())
}

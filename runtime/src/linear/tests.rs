use super::*;
use crate::meter::Meter;
use fastrand::Rng;

/// A program with a planted optimum: more rows meet there than it has columns, and the objective is a combination of some.
struct Planted {
    program: Program,
    point: Vec<f64>,
    least: f64,
}

fn planted(random: &mut Rng) -> Planted {
    let columns = random.usize(1..25);
    let units: Vec<_> = (0..columns).map(|_| 2f64.powi(random.i32(-8..8))).collect();
    let point: Vec<_> = units.iter().map(|unit| unit * f64::from(random.i32(-4..5))).collect();
    let mut program = Program::new(&units);
    for (column, (value, unit)) in point.iter().zip(&units).enumerate() {
        let [below, above] = [0; 2].map(|_| unit * f64::from(random.i32(0..4)));
        program.allow(column, Interval::new(value - below, value + above));
    }
    let mut objective = vec![0.0; columns];
    for _ in 0..random.usize(..4 * columns) {
        let row: Vec<_> = units
            .iter()
            .map(|unit| if random.u8(..4) == 0 { f64::from(random.i32(-3..4)) / unit } else { 0.0 })
            .collect();
        let value: f64 = row.iter().zip(&point).map(|(a, b)| a * b).sum();
        let room = f64::from(random.i32(0..2));
        let top = [value, value + 2.0, f64::INFINITY][random.usize(..3)];
        assert!(program.add_row(&terms(&row), Interval::new(value - room, top)));
        let multiplier = if room == 0.0 { f64::from(random.i32(0..3)) } else { 0.0 };
        objective.iter_mut().zip(&row).for_each(|(sum, factor)| *sum += multiplier * factor);
    }
    assert!(program.set_objective(&terms(&objective)));
    Planted { program, least: objective.iter().zip(&point).map(|(a, b)| a * b).sum(), point }
}

fn terms(row: &[f64]) -> Terms {
    (0..).zip(row.iter().copied().map(Interval::point)).collect()
}

fn bound(program: &mut Program) -> f64 {
    let (mut certificate, mut meter) = (Certificate::default(), Meter::default());
    assert_eq!(program.solve(f64::INFINITY, &mut meter), Ending::Optimal);
    program.certify(&mut certificate, &mut meter);
    certificate.bound()
}

#[test]
fn the_bound_is_just_below_a_planted_degenerate_optimum_while_the_program_changes() {
    for seed in 0..2_000 {
        let mut random = Rng::with_seed(seed);
        let Planted { mut program, point, least } = planted(&mut random);
        for _ in 0..4 {
            let found = bound(&mut program);
            assert!(found <= least && found > least - 1e-6, "seed {seed}: {found} for {least}");

            let column = random.usize(..point.len());
            let at = Interval::point(point[column]);
            program.probe(column, at + 1.0, f64::INFINITY, 5, &mut Meter::default());
            program.allow(column, at.hull(at + f64::from(random.i32(-1..2))));
            let kept = program.quantities();
            program.add_row(&[(column as u32, Interval::point(1.0))], Interval::ENTIRE);
            program.retain(&(0..=kept).map(|own| own < kept).collect::<Vec<_>>());
        }
    }
}

#[test]
fn a_row_that_cuts_the_optimum_off_refutes_the_program_and_one_that_touches_it_does_not() {
    for seed in 0..2_000 {
        let Planted { mut program, least, .. } = planted(&mut Rng::with_seed(seed));
        let scale = |&(column, factor): &Entry| {
            (
                column,
                Interval::point(
                    factor * program.rows[column as usize].scale / program.objective.scale,
                ),
            )
        };
        let objective: Terms = program.objective.entries.iter().map(scale).collect();
        let (mut certificate, mut meter) = (Certificate::default(), Meter::default());
        program.add_row(&objective, Interval::ENTIRE);
        for (most, is_empty) in [(least, false), (least - 1e-3, true)] {
            program.allow(program.quantities() - 1, Interval::new(f64::NEG_INFINITY, most));
            let seems_empty = program.solve(f64::INFINITY, &mut meter) == Ending::Infeasible;
            assert_eq!(
                seems_empty && program.is_refuted(&mut certificate, &mut meter),
                is_empty,
                "seed {seed}"
            );
        }
    }
}

//! A constraint with no formula: a pump whose curve is a table of measurements, on a pipe whose
//! losses have one. A contractor of our own stands for the table.

use boxprune::{Contractor, Error, Interval, Propagation, Solver, constraints};

/// Flow in m³/h and head in m. Between two rows the curve is a straight line.
struct PumpCurve(&'static [(f64, f64)]);

impl Contractor for PumpCurve {
    fn contract(&self, bounds: &mut [Interval]) {
        let (mut flows, mut heads) = (Interval::EMPTY, Interval::EMPTY);
        for pair in self.0.windows(2) {
            let ((left, start), (right, end)) = (pair[0], pair[1]);
            // Interval arithmetic keeps each step rigorous.
            let slope = (Interval::point(end) - start) / (Interval::point(right) - left);
            let flow = bounds[0].intersect(Interval::new(left, right));
            let head = bounds[1].intersect(start + slope * (flow - left));
            flows = flows.hull(flow.intersect(left + (head - start) / slope));
            heads = heads.hull(head);
        }
        (bounds[0], bounds[1]) = (flows, heads);
    }
}

fn main() -> Result<(), Error> {
    let pipe = constraints! { var flow, head in [0, 100]; head == 30.5 + 0.002 * flow^2; };
    // The head rises before it falls, so the pump can settle in two places.
    let pump = PumpCurve(&[
        (0.0, 30.0),
        (10.0, 33.0),
        (20.0, 34.0),
        (30.0, 32.0),
        (40.0, 27.0),
        (50.0, 18.0),
    ]);
    let solver = Solver::new().strategy(Propagation::hc4().with(pump).into()).precision(1e-9);
    for point in solver.solve(&pipe)?.solutions() {
        println!("flow in {:.6} m³/h at a head in {:.6} m", point.flow, point.head);
    }
    Ok(())
}

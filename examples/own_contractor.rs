//! A constraint with no formula: a valve's size must be one of a catalogue, which the program could have from a database. A
//! contractor of our own says so.

use boxprune::{Contractor, Error, Interval, Solver, Strategy, constraints};

/// The sizes that can be bought. The first variable is one of them.
struct Catalogue(Vec<f64>);

impl Contractor for Catalogue {
    fn contract(&self, bounds: &mut [Interval]) {
        let inside = self.0.iter().copied().filter(|&size| bounds[0].contains(size));
        bounds[0] = inside.map(Interval::point).fold(Interval::EMPTY, Interval::hull);
    }

    fn variables(&self) -> Option<Vec<usize>> {
        Some(vec![0])
    }

    /// Without this no solution could be proved.
    fn holds(&self, bounds: &[Interval]) -> bool {
        self.0.iter().any(|&size| bounds[0] == Interval::point(size))
    }
}

fn main() -> Result<(), Error> {
    // The size in mm, and the opening at which 12 m³/h pass. It should be in the middle of its travel.
    let valve = constraints! {
        int size in [10, 300];
        var opening in [0.3, 0.8];
        0.016 * size^2 * 50^(opening - 1) == 12;
    };
    let catalogue = Catalogue(vec![15.0, 20.0, 25.0, 32.0, 40.0, 50.0, 65.0, 80.0, 100.0, 125.0]);
    let solver = Solver::new().strategy(Strategy::custom(catalogue).then(Strategy::auto()));
    println!("{}", solver.solve(&valve)?);
    Ok(())
}

//! The equilibrium of carbonic acid and sodium in water. The concentrations span ten orders of
//! magnitude, and the solver needs no starting guess.

use boxprune::{Error, Solver, constraints};

constraints! {
    /// Concentrations are in mol/l, at 25 °C.
    model Carbonate {
        param carbon, sodium;
        var h, oh, acid, bicarbonate, carbonate in [0, 1];
        water: h * oh == 1e-14;
        first_proton: h * bicarbonate == 4.45e-7 * acid;
        second_proton: h * carbonate == 4.69e-11 * bicarbonate;
        mass: acid + bicarbonate + carbonate == carbon;
        charge: h + sodium == oh + bicarbonate + 2 * carbonate;
    }
}

fn main() -> Result<(), Error> {
    let solver = Solver::new().precision(0.0).relative_precision(1e-8);
    for (name, sodium) in [("carbonic acid", 0.0), ("baking soda", 0.01), ("washing soda", 0.02)] {
        for state in solver.solve(&Carbonate::new(0.01, sodium))?.solutions() {
            println!("0.01 mol/l {name:14} {}: pH in {:.5}", state.kind(), -state.h.log10());
        }
    }
    Ok(())
}

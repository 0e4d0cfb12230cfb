//! Every operating point of a flip-flop of two bipolar transistors, in the Ebers–Moll model. A
//! circuit simulator finds one of them, and cannot say how many there are.

use boxprune::{Error, Solver, constraints};

constraints! {
    /// Each collector feeds the other base through a resistor. Currents are in mA, resistors in kΩ.
    model FlipFlop {
        param supply;
        const LOAD = 1;
        const COUPLING = 22;
        const FORWARD_GAIN = 100;
        const REVERSE_GAIN = 1;
        var base[2] in [-1, 0.9];
        var collector[2] in [0, supply];
        fn diode(volts) = 1e-11 * (exp(volts / 0.02585) - 1);
        for i in 0..2 {
            let forward = diode(base[i]);
            let reverse = diode(base[i] - collector[i]);
            into_base: (collector[1 - i] - base[i]) / COUPLING == forward / FORWARD_GAIN + reverse / REVERSE_GAIN;
            into_collector: (supply - collector[i]) / LOAD - (collector[i] - base[1 - i]) / COUPLING
                == forward - reverse - reverse / REVERSE_GAIN;
        }
    }
}

fn main() -> Result<(), Error> {
    for supply in [0.6, 5.0] {
        println!("with a supply of {supply} V:");
        for point in Solver::new().solve(&FlipFlop::new(supply))?.solutions() {
            let [left, right] = point.collector.map(boxprune::Interval::mid);
            println!("  {}: the collectors are at {left:.4} V and {right:.4} V", point.kind());
        }
    }
    Ok(())
}

//! The poles of a feedback loop with a delay, and proof of whether it is stable.
//!
//! A pole s has |s² + s + 4| = gain · e^(−delay · re s). With re s ≥ 0 and a gain below 8 that
//! needs |s| < 4, so the square that is searched holds every pole that could make the loop unstable.

use boxprune::{Error, Kind, Solver, constraints};

constraints! {
    /// A damped spring, whose controller sees the position late.
    model Loop {
        param gain, delay;
        complex s in [-20, 20];
        s^2 + s + 4 + gain * exp(-delay * s) == 0;
    }
}

fn main() -> Result<(), Error> {
    for (gain, delay) in [(1.0, 1.0), (3.0, 1.0)] {
        let poles = Solver::new().solve(&Loop::new(gain, delay))?;
        let verdict = if poles.hull().is_none_or(|hull| hull.s.re.hi() < 0.0) {
            "stable"
        } else if poles.iter().any(|pole| pole.kind() == Kind::Unique && pole.s.re.lo() > 0.0) {
            "unstable"
        } else {
            "undecided"
        };
        println!("gain {gain}, delay {delay}: {verdict}\n{poles}\n");
    }
    Ok(())
}

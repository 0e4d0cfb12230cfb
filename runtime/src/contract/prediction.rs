//! Predicts, by Aitken's Δ², that a contraction will not empty its box.
//!
//! After Lebbah and Lhomme, *Accelerating filtering techniques for numeric CSPs* (2002), section
//! 3.2.3. The extrapolated limit never narrows a box, which would lose solutions. It only decides
//! to give up a refutation early.

use boxprune_kernel::Interval;

#[derive(Default)]
pub(crate) struct Predictor {
    /// The two boxes before the latest, the older first.
    earlier: [Vec<Interval>; 2],
}

impl Predictor {
    /// Starts a new sequence.
    pub fn reset(&mut self) {
        for earlier in &mut self.earlier {
            earlier.clear();
        }
    }

    /// Takes the next box of a shrinking sequence. Returns whether its limit seems not empty.
    pub fn predicts_survival(&mut self, latest: &[Interval]) -> bool {
        let [first, second] = &self.earlier;
        let survives = |((a, b), c): ((&Interval, &Interval), &Interval)| {
            -limit(-a.lo(), -b.lo(), -c.lo()) <= limit(a.hi(), b.hi(), c.hi())
        };
        let predicted = !first.is_empty() && first.iter().zip(second).zip(latest).all(survives);
        self.earlier.swap(0, 1);
        latest.clone_into(&mut self.earlier[1]);
        predicted
    }
}

/// The limit of a falling sequence from three terms, or −∞ if its steps do not get smaller.
fn limit(first: f64, second: f64, third: f64) -> f64 {
    let earlier_step = first - second;
    let step = second - third;
    if second == third {
        third
    } else if step < earlier_step {
        third - step * step / (earlier_step - step)
    } else {
        f64::NEG_INFINITY
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn predicts(his: [f64; 3]) -> bool {
        let mut predictor = Predictor::default();
        his.map(|hi| predictor.predicts_survival(&[Interval::new(1.0, hi)]))[2]
    }

    #[test]
    fn predicts_survival_only_if_the_limit_is_not_empty() {
        assert_eq!(limit(10.0, 6.0, 4.0), 2.0);
        assert!(predicts([10.0, 6.0, 4.0]));
        assert!(!predicts([8.0, 4.0, 2.0]));
        assert!(!predicts([9.0, 8.0, 7.0]));
    }
}

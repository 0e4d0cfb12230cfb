//! The ratios of one figure, new to old, over many models.

#[derive(Default)]
pub struct Ratios(Vec<(String, f64)>);

impl Ratios {
    pub fn push(&mut self, model: &str, ratio: f64) {
        self.0.push((model.into(), ratio));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.iter().map(|(model, ratio)| (model.as_str(), *ratio))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn count_changed(&self) -> usize {
        self.iter().filter(|&(_, ratio)| ratio != 1.0).count()
    }

    pub fn geometric_mean(&self) -> Option<f64> {
        let logarithms = self.iter().map(|(_, ratio)| ratio.ln());
        (self.count() > 0).then(|| (logarithms.sum::<f64>() / self.count() as f64).exp())
    }

    /// The mean, and the worst and the best case with their models.
    pub fn summary(&self) -> Option<String> {
        let mean = self.geometric_mean()?;
        if self.count_changed() == 0 {
            return Some("the same on each model".into());
        }
        let (worst_model, worst) = self.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let (best_model, best) = self.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(format!(
            "geometric mean {mean:.3}, worst {worst:.3} ({worst_model}), best {best:.3} ({best_model})"
        ))
    }
}

/// A count of 0 is taken as 1, since a ratio of 0 or infinity would swamp the mean.
pub fn of_counts(old: u64, new: u64) -> f64 {
    new.max(1) as f64 / old.max(1) as f64
}

/// A time is taken as a microsecond at least, for the same reason.
pub fn of_seconds(old: f64, new: f64) -> f64 {
    new.max(1e-6) / old.max(1e-6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_summary_has_the_mean_and_both_extremes() {
        let mut ratios = Ratios::default();
        assert_eq!(ratios.summary(), None);
        ratios.push("same", of_counts(0, 0));
        ratios.push("slower", of_counts(1, 16));
        ratios.push("faster", of_seconds(2.0, 1.0));
        assert_eq!(ratios.count_changed(), 2);
        assert_eq!(
            ratios.summary().unwrap(),
            "geometric mean 2.000, worst 16.000 (slower), best 0.500 (faster)"
        );
    }
}

//! Bounds the work of an optional rewrite. What does not fit stays as it was written.

/// The work that is left, in about the cost of handling one term with small coefficients.
pub struct Budget(pub usize);

impl Budget {
    /// `None` once it is used up.
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(work);
        (self.0 > 0).then_some(())
    }
}

//! Why an optimisation has ended with its gap open, and what the user can do about it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stall {
    TooFar,
    Overflow,
    /// The model has nothing but its objective.
    Rounding,
    /// It has constraints, and no equation among them.
    Inequalities,
    Equations,
}

impl Stall {
    pub(super) fn hint(self, has_a_tolerance: bool) -> &'static str {
        match self {
            Self::TooFar => {
                "better solutions could not be ruled out far out: give each variable a domain if you know one, or ask \
                 for a larger reach (`Solver::reach`, `--reach`)"
            }
            Self::Overflow => {
                "the objective leaves the range of floats in a part of the domains, where better solutions could not \
                 be ruled out: narrow the domains, or scale the variables"
            }
            Self::Rounding => {
                "the bound does not rise on the smallest boxes. If the objective has a pole or a jump, keep the \
                 domains away from it. If constants are uncertain or the gaps are near rounding, widen the gaps"
            }
            Self::Equations if !has_a_tolerance => {
                "the points that seem best cannot be proved to be solutions. If equations are degenerate or depend on \
                 each other, set `equality_tolerance` (`--equality-tolerance`), for example to 1e-8. If inequalities \
                 amount to an equation, write it with `==`. If constants are uncertain or the gaps are near \
                 rounding, widen the gaps"
            }
            Self::Equations | Self::Inequalities => {
                "the points that seem best cannot be proved to be solutions. If inequalities amount to an \
                 equation, write it with `==`. If the model has a `||`, optimise each alternative alone. If \
                 constants are uncertain or the gaps are near rounding, widen the gaps"
            }
        }
    }
}

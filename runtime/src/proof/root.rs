//! The claims `unique` and `boundary`: a box holds exactly one root.

use super::evaluation::Truth;
use super::exact::ExactRoot;
use super::{PROOF_WORK, Prover};
use crate::boxes::{Boxes, Kind, Label, Reason, intersect_into, meet};
use crate::contract::{Context, Empty};
use crate::model::Class;
use crate::precision::Precision;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

/// The radii around a point with which a proof is tried in turn, each as a share of a value's size and a least radius. The box must
/// reach the root, and be nearly linear: the second is for a root that is ill-conditioned, and the third for one that is tiny.
const RADII: [[f64; 2]; 3] = [[1e-12, 1e-15], [1e-8, 1e-10], [1e-10, 1e-100]];

/// What is known of the one root that a box may hold.
pub(crate) enum Root<'a> {
    /// Its label, and its enclosure.
    Isolated(Label, &'a [Interval]),
    /// Uncertain constants spread it over this box, of which a part is no solution, or may be none.
    Straddling(&'a [Interval]),
    Unproved,
}

impl<'m> Prover<'m> {
    /// Isolates the root in a box of a system with no unknown to spare.
    pub fn isolate(
        &mut self,
        bounds: &[Interval],
        precision: &Precision,
        is_ill_conditioned: bool,
        context: &mut Context<'m>,
    ) -> Result<Root<'_>, Empty> {
        if !self.test_blocks(bounds, is_ill_conditioned, context)? {
            return Ok(Root::Unproved);
        }
        // The only root of the inflated box may belong to a neighbour.
        if !meet(&self.root[..context.structure.variables()], bounds) {
            return Err(Empty);
        }

        let kind = self.kind_of_root(context).ok_or(Empty)?;
        let straddles = context.instance.is_thick
            && match kind {
                Kind::Boundary => !self.evaluator.conditions_nearly_hold(&self.root, precision),
                kind => kind == Kind::Unknown,
            };
        let label = match kind {
            Kind::Unknown if context.instance.is_doubtful => Reason::NotSmooth.into(),
            Kind::Unknown => Reason::Overdetermined.into(),
            kind => kind.into(),
        };
        Ok(if straddles { Root::Straddling(&self.root) } else { Root::Isolated(label, &self.root) })
    }

    /// A small box near a point that is `unique`, or with unknowns to spare `exists`.
    ///
    /// **Theorem.** With unknowns to spare, the Newton test shows a root of the equations for each of their values. It is a
    /// solution if all else holds on its enclosure.
    pub fn solution_near(
        &mut self,
        point: &[f64],
        context: &mut Context<'m>,
    ) -> Option<(Label, Vec<Interval>)> {
        let structure = context.structure;
        let mut bounds: Vec<_> = point.iter().map(|&value| Interval::point(value)).collect();
        let mut is_proved_within = |[share, least]: [f64; 2]| {
            for &variable in
                structure.whole.unknowns.iter().filter(|_| !structure.whole.rows.is_empty())
            {
                let value = point[variable as usize];
                let radius = share * value.abs() + least;
                bounds[variable as usize] = Interval::new(value - radius, value + radius);
            }
            context.meter.spend(PROOF_WORK)
                && bounds.iter().all(|bound| bound.is_bounded())
                && self.test_blocks(&bounds, true, context) == Ok(true)
        };
        RADII.into_iter().any(&mut is_proved_within).then_some(())?;

        let kind = match structure.class {
            Class::Points => self.kind_of_root(context).filter(|&kind| kind == Kind::Unique)?,
            _ => {
                (self.evaluator.conditions(&self.root) == Truth::Always).then_some(Kind::Exists)?
            }
        };
        Some((kind.into(), self.root.clone()))
    }

    /// The kind of `self.root`, in which a square part of the equations has exactly one root, or
    /// `None` if that root is no solution.
    ///
    /// **Theorem.** That root is a solution if the other equations, the inequalities and the domains
    /// hold on all of its enclosure: `unique`. If only the equations are sure to, it is `boundary`.
    /// A point of the enclosure at which all equations hold exactly *is* the root, so the enclosure
    /// may shrink to that point.
    fn kind_of_root(&mut self, context: &Context<'m>) -> Option<Kind> {
        let structure = context.structure;
        let evaluator = &mut self.evaluator;
        let mut equations_hold = structure.whole.is_square();
        if equations_hold {
            evaluator.pin_exact_values(&mut self.root);
        }
        let mut truth = evaluator.conditions(&self.root);
        if (truth == Truth::Perhaps || !equations_hold)
            && let Some(ExactRoot { enclosure, conditions }) = evaluator.exact_root(&self.root)
        {
            self.root[..enclosure.len()].copy_from_slice(&enclosure);
            equations_hold = true;
            truth = conditions;
        }

        // Equations in integers and fixed variables alone are among the conditions.
        let is_equation =
            |index: &&usize| structure.constraints[**index].relation == Relation::Equal;
        let mut other_equations = structure.conditions.iter().filter(is_equation);
        equations_hold &= !context.instance.is_doubtful
            && other_equations
                .all(|&index| evaluator.constraint(index, &self.root) == Truth::Always);

        match truth {
            Truth::Never => None,
            _ if !equations_hold => (!evaluator.refutes(&self.root)).then_some(Kind::Unknown),
            Truth::Always => Some(Kind::Unique),
            Truth::Perhaps => Some(Kind::Boundary),
        }
    }

    /// Whether the Newton test shows that a box holds at most one root.
    pub fn holds_one_root_at_most(
        &mut self,
        bounds: &[Interval],
        context: &mut Context<'m>,
    ) -> bool {
        context.meter.spend(PROOF_WORK) && self.test_blocks(bounds, true, context) != Ok(false)
    }

    /// One box for some `unique` and `boundary` boxes that meet, unless the meter is interrupted.
    ///
    /// **Theorem.** If their hull holds at most one root, they all hold that one. It lies in their
    /// intersection, and the strongest of their claims is true of it. Being near is not enough:
    /// otherwise the hull only holds a solution, if one of them does.
    pub fn merge_roots(
        &mut self,
        boxes: &Boxes,
        group: &[usize],
        context: &mut Context<'m>,
    ) -> Option<(Label, Vec<Interval>)> {
        let members = || group.iter().map(|&index| boxes.get(index));
        let strongest = members().map(|(kind, _)| kind).min()?;
        let mut merged = boxes.hull(group);
        if members().any(|(_, bounds)| bounds == merged)
            || self.holds_one_root_at_most(&merged, context)
        {
            for (_, bounds) in members() {
                intersect_into(&mut merged, bounds);
            }
            return Some((strongest.into(), merged));
        }
        let label =
            if strongest == Kind::Unique { Kind::Exists.into() } else { Reason::Singular.into() };
        (!context.meter.is_interrupted).then_some((label, merged))
    }
}

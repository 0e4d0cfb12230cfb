//! A second opinion on a report's proofs, from inari's arithmetic.
//!
//! It shares the compiled programs with the solver, and nothing else: the operations are inari's,
//! and the proof is Krawczyk's test, with a preconditioner of its own. It costs O(n³) for each box.

mod witness;

use crate::boxes::Kind;
use crate::error::{Error, ErrorKind};
use crate::model::{Block, Constants, Form, Instance, Model, Structure};
use crate::report::Report;
use boxprune_kernel::Interval;
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Faults, Lack, inari_lacks};
use inari::Interval as Second;

/// How often a region may grow or narrow before a root counts as not confirmed.
const KRAWCZYK_STEPS: usize = 12;

/// The evaluations that an inner box gets, as it is bisected.
const INNER_EVALUATIONS: u32 = 2_000;

/// What inari's arithmetic says of a box's claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Recheck {
    /// It proves the claim too.
    Confirmed,
    /// It can neither prove the claim nor refute it.
    Undecided,
    /// It proves the claim false. Please report this.
    Refuted,
    /// The box claims nothing.
    NoClaim,
}

impl<V> Report<V> {
    /// Checks each of the [`solutions`](Self::solutions) again, by running the model's generated
    /// code on inari's arithmetic. Contractors of your own play no part.
    ///
    /// # Errors
    /// If the report is of another model, or the model has a function that needs the feature
    /// `inari-gmp`, a special function such as `erf`, which inari does not have, or a quantifier.
    pub fn recheck(&self, model: &Model<V>) -> Result<Vec<Recheck>, Error> {
        self.outcome.check_model(&model.bare, "the report")?;
        let mut checker = Checker::new(&model.bare.structure, model.bare.instance()?)?;
        Ok(self
            .solutions()
            .iter()
            .map(|solution| checker.check(solution.kind(), solution.bounds()))
            .collect())
    }
}

struct Checker<'a> {
    structure: &'a Structure,
    constants: Vec<Interval>,
    is_doubtful: bool,
    outputs: Vec<Second>,
    registers: Vec<Second>,
}

fn point(value: f64) -> Second {
    Interval::point(value).into()
}

impl<'a> Checker<'a> {
    fn new(structure: &'a Structure, instance: &Instance) -> Result<Self, Error> {
        if !structure.formulas.is_empty() {
            let message = "a model with `forall` or `exists` cannot be rechecked";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let setup = &structure.plan.setup.program;
        let cost = structure.objective.iter().map(|objective| &objective.written);
        let forms = structure.constraints.iter().chain(cost);
        let programs = forms.map(|form| &*form.gradient.table).chain([setup]);
        // The feature is advised only if it would be enough.
        if let Some((name, lack)) = programs.flat_map(inari_lacks).min_by_key(|&(_, lack)| lack) {
            let message = match lack {
                Lack::Function => {
                    format!("inari has no `{name}`, so this model cannot be rechecked")
                }
                Lack::Gmp => {
                    format!("inari has `{name}` only with GMP: turn on the feature `inari-gmp`")
                }
            };
            return Err(Error::new(ErrorKind::Unsupported, message));
        }

        let constants =
            Constants::new::<Second>(&structure.plan, &instance.params, Interval::from)?;
        Ok(Self {
            structure,
            constants: constants.values,
            is_doubtful: (constants.needed.partial | constants.needed.dead) != 0,
            outputs: vec![Second::EMPTY; structure.outputs],
            registers: Vec::new(),
        })
    }

    /// Runs a form's gradient, whose results are then in `outputs`.
    fn run(&mut self, form: &Form, bounds: &[Second]) -> Faults {
        let mut frame = Frame {
            domains: &mut bounds.to_vec(),
            slots: &form.slots,
            constants: &self.constants[form.constants..],
            outputs: &mut self.outputs,
            target: Interval::ENTIRE,
            live: 1,
            faults: Faults::default(),
        };
        match form.gradient.code {
            Some(code) => (code.inari)(&mut frame),
            None => form.gradient.table.run_on(&mut frame, &mut self.registers),
        }
        frame.faults
    }

    /// `Some(true)` if these constraints hold on all of a box, and `Some(false)` if one fails on all.
    fn hold(&mut self, constraints: &[usize], bounds: &[Second]) -> Option<bool> {
        let mut verdict = Some(true);
        for form in constraints.iter().map(|&index| &self.structure.constraints[index]) {
            let faults = self.run(form, bounds);
            let value = Interval::from(self.outputs[0]);
            if form.relation.never_holds(value) {
                return Some(false);
            }
            verdict = verdict.filter(|_| faults.partial == 0 && form.relation.always_holds(value));
        }
        verdict
    }

    fn lies_in_the_domains(&self, bounds: &[Second]) -> bool {
        let is_inside = |(variable, (bound, ends)): (usize, (&Second, &[Interval]))| match self
            .structure
            .is_fixed[variable]
        {
            true => ends[0].is_subset((*bound).into()),
            false => ends[0].hi() <= bound.inf() && bound.sup() <= ends[1].lo(),
        };
        let is_whole = |&variable: &u32| {
            bounds[variable as usize].is_singleton()
                && bounds[variable as usize].inf().fract() == 0.0
        };
        bounds.iter().zip(self.constants.chunks(2)).enumerate().all(is_inside)
            && self.structure.plan.integers.iter().all(is_whole)
    }

    fn check(&mut self, kind: Kind, bounds: &[Interval]) -> Recheck {
        let (structure, bounds): (_, Vec<Second>) =
            (self.structure, bounds.iter().map(|&bound| bound.into()).collect());
        let is_confirmed = match kind {
            Kind::Unknown | Kind::Pending => return Recheck::NoClaim,
            _ if self.hold(&structure.whole.rows, &bounds) == Some(false) => {
                return Recheck::Refuted;
            }
            Kind::Boundary => self.root(&structure.whole, &bounds, true).is_some(),
            _ if self.hold(&structure.conditions, &bounds) == Some(false) => {
                return Recheck::Refuted;
            }
            Kind::Inner => {
                self.lies_in_the_domains(&bounds)
                    && self.hold(&structure.whole.rows, &bounds) == Some(true)
                    && self.is_inner(bounds)
            }
            _ => self.root(&structure.whole, &bounds, kind == Kind::Unique).is_some_and(|root| {
                self.lies_in_the_domains(&root)
                    && self.hold(&structure.conditions, &root) == Some(true)
            }),
        };
        if is_confirmed && !self.is_doubtful { Recheck::Confirmed } else { Recheck::Undecided }
    }

    fn is_inner(&mut self, bounds: Vec<Second>) -> bool {
        let mut open = vec![bounds];
        for _ in 0..INNER_EVALUATIONS {
            let Some(mut part) = open.pop() else { return true };
            if self.hold(&self.structure.conditions, &part) != Some(true) {
                let widest = (0..part.len())
                    .max_by(|&a, &b| part[a].wid().total_cmp(&part[b].wid()))
                    .unwrap_or(0);
                let whole = part[widest];
                part[widest] = Interval::new(whole.inf(), whole.mid()).into();
                open.push(part.clone());
                part[widest] = Interval::new(whole.mid(), whole.sup()).into();
                open.push(part);
            }
        }
        false
    }

    /// Encloses a root of a block's equations inside a box. If `alone`, the box holds no other.
    ///
    /// This is Krawczyk's test. If K = c − C·f(c) + (I − C·J(X))·(X − c) lies in the interior of the
    /// region X, then X holds exactly one root, and it is in K.
    fn root(&mut self, whole: &Block, bounds: &[Second], alone: bool) -> Option<Vec<Second>> {
        let mut centre: Vec<_> = bounds.iter().map(|bound| point(bound.mid())).collect();
        self.structure.fixed.iter().for_each(|&variable| centre[variable] = bounds[variable]);
        if (!alone || centre == bounds) && self.hold(&whole.rows, &centre) == Some(true) {
            return Some(centre);
        }

        let (solved, preconditioner) = precondition(&self.linearize(whole, &centre)?.1)?;
        if alone && !whole.is_square() {
            return None;
        }

        let mut region = if alone { bounds.to_vec() } else { centre.clone() };
        let mut root: Option<Vec<Second>> = None;
        for _ in 0..KRAWCZYK_STEPS {
            // The image K of the region.
            let values = self.linearize(whole, &centre)?.0;
            let jacobian = self.linearize(whole, &region)?.1;
            let mut image = region.clone();
            let mut is_interior = true;
            for (weights, &own) in preconditioner.iter().zip(&solved) {
                let dot = |column: &dyn Fn(usize) -> Second| {
                    (0..weights.len())
                        .fold(point(0.0), |sum, row| sum + point(weights[row]) * column(row))
                };
                let variable = whole.unknowns[own] as usize;
                let spread = solved.iter().fold(point(0.0), |sum, &other| {
                    let offset = region[whole.unknowns[other] as usize]
                        - centre[whole.unknowns[other] as usize];
                    sum + (point(f64::from(u8::from(other == own)))
                        - dot(&|row| jacobian[row][other]))
                        * offset
                });
                image[variable] = centre[variable] + (spread - dot(&|row| values[row]));
                is_interior &= image[variable].is_common_interval()
                    && image[variable].interior(region[variable]);
            }

            // Once the root is proved the region narrows to K, and until then it grows around K.
            for variable in solved.iter().map(|&own| whole.unknowns[own] as usize) {
                if is_interior || root.is_some() {
                    image[variable] = image[variable].intersection(region[variable]);
                    region[variable] = image[variable];
                } else {
                    let margin =
                        0.5 * image[variable].wid() + 1e-15 * image[variable].mag() + 1e-290;
                    region[variable] = region[variable].convex_hull(
                        image[variable] + Second::from(Interval::new(-margin, margin)),
                    );
                }
                centre[variable] = point(image[variable].mid());
            }

            root = (is_interior || root.is_some()).then_some(image);
            if root.as_ref().is_some_and(|root| {
                root.iter().zip(bounds).all(|(root, bound)| !root.is_empty() && root.subset(*bound))
            }) {
                return root;
            }
        }
        None
    }

    /// The equations' values and Jacobian, if they are continuous on the box.
    fn linearize(
        &mut self,
        whole: &Block,
        bounds: &[Second],
    ) -> Option<(Vec<Second>, Vec<Vec<Second>>)> {
        let mut values = Vec::new();
        let mut jacobian = vec![vec![point(0.0); whole.unknowns.len()]; whole.rows.len()];
        for row in whole.entries.chunk_by(|a, b| a.row == b.row) {
            let form = &self.structure.constraints[whole.rows[row[0].row as usize]];
            (self.run(form, bounds).non_lipschitz == 0).then_some(())?;
            values.push(self.outputs[0]);
            row.iter().for_each(|entry| {
                jacobian[entry.row as usize][entry.column as usize] =
                    self.outputs[entry.output as usize]
            });
        }
        (values.len() == whole.rows.len()
            && jacobian.iter().flatten().all(|slope| slope.is_common_interval()))
        .then_some((values, jacobian))
    }
}

/// For each row, a column to solve it for, and the inverse of those columns' midpoints.
fn precondition(jacobian: &[Vec<Second>]) -> Option<(Vec<usize>, Vec<Vec<f64>>)> {
    let count = jacobian.len();
    let columns = jacobian.first()?.len();
    let augmented = |(at, row): (usize, &Vec<Second>)| {
        row.iter()
            .map(|slope| slope.mid())
            .chain((0..count).map(|other| f64::from(u8::from(other == at))))
            .collect()
    };
    let mut rows: Vec<Vec<f64>> = jacobian.iter().enumerate().map(augmented).collect();
    let mut solved = Vec::new();
    for at in 0..count {
        let free = (0..columns).filter(|column| !solved.contains(column));
        let column = free.max_by(|&a, &b| rows[at][a].abs().total_cmp(&rows[at][b].abs()))?;
        let unit: Vec<_> = rows[at].iter().map(|value| value / rows[at][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[at] = unit;
        solved.push(column);
    }
    let inverse: Vec<_> = rows.iter().map(|row| row[columns..].to_vec()).collect();
    inverse.iter().flatten().all(|value| value.is_finite()).then_some((solved, inverse))
}

//! A block's values at the centre of a box, and its derivatives on the box.
//!
//! One run of each gradient gives them all. Lane 0 holds the centre and the last lane the box, and
//! the lanes between widen one group of unknowns after another. A column taken from the first lane
//! in which its unknown is wide makes Hansen's matrix, which is narrower than the Jacobian.

use crate::contract::{Context, Empty, Narrowed};
use crate::model::{Block, EXACT_WORK, Exact, ExactMachine, Machine, OnLanes, Structure};
use boxprune_kernel::{Interval, Intervals, Lanes, vectorized};

/// With c the centre, every x in the box has f(x) ∈ `values` + `slopes` · (x − c).
#[derive(Default)]
pub(crate) struct Linearization {
    /// For each unknown.
    pub centre: Vec<f64>,
    /// For each row.
    pub values: Vec<Interval>,
    /// For each entry. These enclose the slopes from the centre, which is enough to contract.
    pub slopes: Vec<Interval>,
    /// For each entry. These enclose the derivatives, which uniqueness needs.
    pub jacobian: Vec<Interval>,
    /// The box is bounded, the mean value theorem holds on it, and everything is finite.
    pub is_usable: bool,
    /// It is wanted even if some equation has no root in the box.
    pub may_miss_zero: bool,
}

/// Makes linearizations, on whatever back end.
pub(crate) trait Linearize: Send {
    fn linearize(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        result: &mut Linearization,
        context: &mut Context<'_>,
    ) -> Narrowed;
}

struct Linearizer<L> {
    machine: Machine<L>,
    lanes: Vec<Intervals<L>>,
    /// The rows that are not Lipschitz in all their variables, but may be in the unknowns.
    doubtful: Vec<u32>,
    exact: ExactMachine,
}

/// Spreads a block's unknowns evenly over the lanes after the first.
#[derive(Clone, Copy)]
struct Groups {
    /// Lanes for each unknown, as a fixed-point number, which spares each entry a division.
    stride: usize,
}

impl Groups {
    const FRACTION_BITS: u32 = 16;

    fn new(lanes: usize, unknowns: usize) -> Self {
        Self { stride: ((lanes - 1) << Self::FRACTION_BITS) / unknowns.max(1) }
    }

    /// 1 + ⌊column · (lanes − 1) / unknowns⌋, or a little less. Any lane after the first would be sound.
    #[inline(always)]
    fn first_wide_lane(self, column: usize) -> usize {
        1 + ((column * self.stride) >> Self::FRACTION_BITS)
    }
}

impl OnLanes<&Structure> for dyn Linearize {
    fn on_lanes<L: Lanes>(structure: &Structure) -> Box<Self> {
        Box::new(Linearizer::<L> {
            machine: Machine::new(structure),
            lanes: vec![Intervals::splat(Interval::ENTIRE); structure.variables()],
            doubtful: Vec::new(),
            exact: ExactMachine::default(),
        })
    }
}

impl<L: Lanes> Linearizer<L> {
    /// Makes each unknown its centre in the lanes before its group's, and its domain from there on.
    #[inline(always)]
    fn load(
        &mut self,
        block: &Block,
        groups: Groups,
        bounds: &[Interval],
        result: &mut Linearization,
    ) {
        result.centre.clear();
        for (column, &variable) in block.unknowns.iter().enumerate() {
            let domain = bounds[variable as usize];
            let centre = domain.mid();
            let is_wide = L::mask_of(L::ALL << groups.first_wide_lane(column));
            self.lanes[variable as usize] = Intervals::select(
                is_wide,
                Intervals::splat(domain),
                Intervals::point(L::splat(centre)),
            );
            result.is_usable &= domain.is_bounded();
            result.centre.push(centre);
        }
        for &variable in &block.given {
            self.lanes[variable as usize] = Intervals::splat(bounds[variable as usize]);
        }
    }

    /// Hansen's form: going from c to x one group at a time, the mean value theorem gives
    ///
    /// f(x) − f(c) ∈ Σⱼ ∂ⱼf(the box in the groups up to j's, c in the others) · (xⱼ − cⱼ),
    ///
    /// and that argument is what the first lane in which xⱼ is wide holds.
    #[inline(always)]
    fn differentiate(
        &mut self,
        block: &Block,
        groups: Groups,
        result: &mut Linearization,
        context: &mut Context<'_>,
    ) -> Narrowed {
        let centre_lane = 0;
        let box_lane = L::WIDTH - 1;
        let mut entries = block.entries.iter().peekable();
        for (row, &constraint) in (0..).zip(&block.rows) {
            let form = &context.structure.constraints[constraint];
            let faults = self.machine.run(
                form.call(&form.gradient),
                &context.instance,
                &mut self.lanes,
                L::ALL,
            );
            context.meter.spend(form.gradient.work);

            let outputs = &self.machine.outputs;
            let is_lipschitz = faults.non_lipschitz == 0;
            if faults.dead >> box_lane != 0
                || !(outputs[0].lane(box_lane).contains(0.0) || result.may_miss_zero)
            {
                return Err(Empty);
            }
            result.values.push(outputs[0].lane(centre_lane));
            let mut is_usable = is_lipschitz && outputs[0].lane(centre_lane).is_bounded();

            while let Some(entry) = entries.next_if(|entry| entry.row == row) {
                let derivative = &outputs[entry.output as usize];
                let on_box = derivative.lane(box_lane);
                result.slopes.push(derivative.lane(groups.first_wide_lane(entry.column as usize)));
                result.jacobian.push(if is_lipschitz { on_box } else { Interval::ENTIRE });
                is_usable &= on_box.is_bounded();
            }
            if !is_lipschitz
                && form.variables.iter().any(|&variable| context.structure.is_given(variable))
            {
                self.doubtful.push(row);
            } else {
                result.is_usable &= is_usable;
            }
        }
        Ok(())
    }
}

impl<L: Lanes> Linearize for Linearizer<L> {
    fn linearize(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        result: &mut Linearization,
        context: &mut Context<'_>,
    ) -> Narrowed {
        let groups = Groups::new(L::WIDTH, block.unknowns.len());
        result.is_usable = !block.rows.is_empty();
        result.values.clear();
        result.slopes.clear();
        result.jacobian.clear();
        self.doubtful.clear();
        vectorized!(L, || {
            self.load(block, groups, bounds, result);
            self.differentiate(block, groups, result, context)
        })?;
        for &row in &self.doubtful {
            result.is_usable = result.is_usable
                && result.redo_row(row, block, bounds, &mut self.exact, context)?;
        }
        Ok(())
    }
}

impl Linearization {
    /// How far the equations are from linear on the box: the share of an equation's change that the
    /// spread of its slopes makes up, as the mean over the equations.
    pub fn nonlinearity(&self, block: &Block, bounds: &[Interval]) -> f64 {
        let mut slopes = self.slopes.iter();
        let mut sum = 0.0;
        for row in block.entries.chunk_by(|a, b| a.row == b.row) {
            let mut spread = 0.0;
            let mut change = f64::MIN_POSITIVE;
            for (entry, slope) in row.iter().zip(&mut slopes) {
                let width = bounds[block.unknowns[entry.column as usize] as usize].raw().width();
                spread += 0.5 * slope.raw().width() * width;
                change += slope.magnitude() * width;
            }
            sum += spread / change;
        }
        sum / block.rows.len() as f64
    }

    /// Whether the value of each nonlinear equation is what is left after far larger terms have cancelled.
    pub fn has_cancellation(&self, block: &Block, structure: &Structure) -> bool {
        /// Rounding is this share of a value once about five digits have cancelled.
        const NOISY: f64 = 1e-10;
        let mut rows = block.rows.iter().zip(&self.values);
        rows.all(|(&row, value)| {
            structure.constraints[row].is_linear || value.width() > NOISY * value.magnitude()
        })
    }

    /// Makes a row again with its integers and fixed variables as exact constants, in which a jump or
    /// an infinite slope does no harm. Returns whether the row is usable.
    fn redo_row(
        &mut self,
        row: u32,
        block: &Block,
        bounds: &[Interval],
        machine: &mut ExactMachine,
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        let Context { structure, instance, meter, .. } = context;
        let form = &structure.constraints[block.rows[row as usize]];
        let is_open = |&variable: &u32| {
            structure.is_integer[variable as usize] && bounds[variable as usize].width() > 0.0
        };
        if form.variables.iter().any(is_open) {
            return Ok(false);
        }
        meter.spend(2 * EXACT_WORK * form.gradient.table.instructions.len());

        let on_box =
            |variable: usize| Exact::variable(variable, bounds[variable], structure, instance);
        let faults = machine.run(form.exact_call(&form.gradient), structure, instance, &on_box);
        if faults.dead != 0 || !(machine.outputs[0].contains(0.0) || self.may_miss_zero) {
            return Err(Empty);
        }
        let mut is_usable = faults.non_lipschitz == 0;
        let first = block.entries.partition_point(|entry| entry.row < row);
        for at in (first..block.entries.len()).take_while(|&at| block.entries[at].row == row) {
            let slope = machine.outputs[block.entries[at].output as usize];
            is_usable &= slope.is_bounded() && !slope.is_empty();
            if is_usable {
                self.slopes[at] = slope;
                self.jacobian[at] = slope;
            }
        }

        let at_centre = |variable: usize| match block.unknowns.binary_search(&(variable as u32)) {
            Ok(column) => Exact::unknown(Interval::point(self.centre[column])),
            Err(_) => on_box(variable),
        };
        machine.run(form.exact_call(&form.evaluate), structure, instance, &at_centre);
        self.values[row as usize] = machine.outputs[0];
        Ok(is_usable && machine.outputs[0].is_bounded())
    }
}

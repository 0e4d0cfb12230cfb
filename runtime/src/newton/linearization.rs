//! A block's values at the centre of a box, and its derivatives on the box.
//!
//! One run of each gradient gives them all. Lane 0 holds the centre and the last lane the box, and
//! the lanes between widen one group of unknowns after another. A column taken from the first lane
//! in which its unknown is wide makes Hansen's matrix, which is narrower than the Jacobian.

use crate::contract::{Context, Empty, Narrowed};
use crate::model::{Block, Structure};
use boxprune_kernel::{Interval, Intervals, Lanes};

pub(crate) struct Linearization<L> {
    lanes: Vec<Intervals<L>>,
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
}

impl<L: Lanes> Linearization<L> {
    pub fn new(structure: &Structure) -> Self {
        let lanes = vec![Intervals::splat(Interval::ENTIRE); structure.variables()];
        Self {
            lanes,
            centre: Vec::new(),
            values: Vec::new(),
            slopes: Vec::new(),
            jacobian: Vec::new(),
            is_usable: false,
        }
    }

    pub fn update(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        context: &mut Context<'_, L>,
    ) -> Narrowed {
        L::vectorized(
            #[inline(always)]
            || {
                let last = L::WIDTH - 1;
                let stride = (last << 16) / block.unknowns.len().max(1);
                let first_wide_lane = |column: usize| 1 + ((column * stride) >> 16);
                self.is_usable = !block.rows.is_empty();
                self.centre.clear();
                for (column, &variable) in block.unknowns.iter().enumerate() {
                    let domain = bounds[variable as usize];
                    let (centre, is_wide) =
                        (domain.mid(), L::mask_of(L::ALL << first_wide_lane(column)));
                    self.lanes[variable as usize] = Intervals::select(
                        is_wide,
                        Intervals::splat(domain),
                        Intervals::point(L::splat(centre)),
                    );
                    self.is_usable &= domain.is_bounded();
                    self.centre.push(centre);
                }
                for &variable in &block.given {
                    self.lanes[variable as usize] = Intervals::splat(bounds[variable as usize]);
                }
                self.values.clear();
                self.slopes.clear();
                self.jacobian.clear();
                let mut entries = block.entries.iter().peekable();
                for (row, &constraint) in (0..).zip(&block.rows) {
                    let form = &context.structure.constraints[constraint];
                    let faults =
                        context.machine.run(form.call(&form.gradient), &mut self.lanes, L::ALL);
                    context.meter.spend(form.gradient.work);
                    let outputs = &context.machine.outputs;
                    if faults.dead >> last != 0 || !outputs[0].lane(last).contains(0.0) {
                        return Err(Empty);
                    }
                    self.values.push(outputs[0].lane(0));
                    self.is_usable &= faults.non_lipschitz == 0 && outputs[0].lane(0).is_bounded();
                    while let Some(entry) = entries.next_if(|entry| entry.row == row) {
                        let derivative = &outputs[entry.output as usize];
                        self.slopes.push(derivative.lane(first_wide_lane(entry.column as usize)));
                        self.jacobian.push(if faults.non_lipschitz == 0 {
                            derivative.lane(last)
                        } else {
                            Interval::ENTIRE
                        });
                        self.is_usable &= derivative.lane(last).is_bounded();
                    }
                }
                Ok(())
            },
        )
    }
}

//! HC4 on one small block of a large system, at a cost that does not depend on the rest.
//!
//! It sweeps over the block's own constraints, and needs no queue and no auxiliary.

use crate::contract::{Batch, Context, Empty, Filter, LaneFilter, Narrowed};
use crate::model::{Machine, Structure};
use boxprune_kernel::{Interval, Lanes, vectorized};

/// Another sweep follows if some interval has less than this share of its width left.
/// Off: work × 1.5 on 1 model. At 0.3: × 0.7. At 0.9: × 1.1.
const WORTH_A_SWEEP: f64 = 0.6;

/// It works on the block that is being solved.
pub(super) struct Sweep<L> {
    machine: Machine<L>,
    /// For a single box. It is made when first needed.
    batch: Option<Batch<L>>,
}

impl<L: Lanes> Sweep<L> {
    pub fn new(structure: &Structure) -> Self {
        Self { machine: Machine::new(structure), batch: None }
    }
}

impl<'m, L: Lanes> Filter<'m> for Sweep<L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let Some(block) = context.block() else { return Ok(()) };
        let forms = block.forms(&context.structure.constraints);
        let mut batch = self.batch.take().unwrap_or_else(|| Batch::new(bounds.len(), 0));
        batch.load_for(forms.clone(), bounds);
        batch.live = 1;
        self.contract_lanes(&mut batch, None, context);

        let batch = self.batch.insert(batch);
        if batch.live == 0 {
            return Err(Empty);
        }
        for form in forms {
            for &variable in &form.variables {
                bounds[variable as usize] = batch.domains[variable as usize].lane(0);
            }
        }
        Ok(())
    }
}

impl<'m, L: Lanes> LaneFilter<'m, L> for Sweep<L> {
    fn scratch(&self) -> usize {
        0
    }

    fn load(&self, batch: &mut Batch<L>, bounds: &[Interval], context: &Context<'m>) {
        if let Some(block) = context.block() {
            batch.load_for(block.forms(&context.structure.constraints), bounds);
        }
    }

    fn contract_lanes(
        &mut self,
        batch: &mut Batch<L>,
        _: Option<usize>,
        context: &mut Context<'m>,
    ) {
        let Some(block) = context.block() else { return };
        vectorized!(L, || {
            let kept = L::splat(WORTH_A_SWEEP);
            let floor = L::splat(context.floor);
            loop {
                let mut changes = 0;
                for form in block.forms(&context.structure.constraints) {
                    batch.run(&mut self.machine, form.call(&form.project), &context.instance);
                    for variable in form.variables.iter().map(|&variable| variable as usize) {
                        let width = batch.domains[variable].width();
                        let old = batch.announced[variable];
                        let has_changed = width.below(old.mul_add(kept, -floor));
                        batch.announced[variable] = L::select(has_changed, width, old);
                        batch.live &= !L::set_of(batch.domains[variable].is_empty());
                        batch.touch(variable);
                        changes |= L::set_of(has_changed);
                    }
                    context.meter.revisions += 1;
                    context.meter.spend(form.project.work + 3 * form.variables.len());
                }
                if changes & batch.live == 0 || context.meter.is_interrupted {
                    break;
                }
            }
        });
    }
}

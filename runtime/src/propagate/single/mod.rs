//! The shaving of `auto`: 3BCID with HC4 in [single precision](boxprune_kernel::single), and in double precision for the boxes
//! that are out of its reach.

mod bit_set;
mod boxes;
mod noise;
mod reductions;
mod slices;

use super::HC4_FOR_SLICES;
use crate::contract::{Context, Empty, Filter, GapSearch, Narrowed, ShavingFilter};
use crate::model::{OnLanes, Structure};
use boxprune_kernel::{Backend, Interval, SingleTask, Singles};
use slices::Slices;

/// Single precision shaves a variable that is wider than this share of its size. A slice then has a hundred floats or more.
/// At 10⁻³ and at 10⁻⁵: work × 1.00 on 156 models.
const WIDE_SHARE: f64 = 1e-4;

/// HC4 for a node's box, and shaving.
pub(crate) fn hc4_with_shaving<'m>(
    backend: Backend,
    structure: &'m Structure,
    is_measured: bool,
) -> Box<dyn ShavingFilter<'m> + 'm> {
    let double = <dyn ShavingFilter>::on(backend, (&HC4_FOR_SLICES, structure, is_measured));
    Box::new(InBothPrecisions {
        double,
        single: None,
        backend,
        loaded: Loaded::Neither,
        is_in_reach: true,
    })
}

/// Single precision cannot serve: some value is too large for it, or too narrow beside its padding.
struct OutOfReach;

/// Shaving in single precision, on whatever back end.
trait SingleShaver<'m>: Send {
    fn load(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Result<(), OutOfReach>;

    /// As [`ShavingFilter::shave`]. If it is out of reach, the box is as it was, and must be loaded again.
    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<Result<f64, Empty>, OutOfReach>;
}

struct NewShaver<'m>(&'m Structure);

impl<'m> SingleTask for NewShaver<'m> {
    type Output = Box<dyn SingleShaver<'m> + 'm>;

    fn run<S: Singles>(self) -> Self::Output {
        Box::new(Slices::<S>::new(self.0))
    }
}

/// The shaver that has the box as it is now.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Loaded {
    Neither,
    Single,
    Double,
}

struct InBothPrecisions<'m> {
    double: Box<dyn ShavingFilter<'m> + 'm>,
    /// It is made when first needed.
    single: Option<Box<dyn SingleShaver<'m> + 'm>>,
    backend: Backend,
    loaded: Loaded,
    /// Of the box that was loaded, as far as has been seen.
    is_in_reach: bool,
}

impl<'m> InBothPrecisions<'m> {
    fn shave_in_single_precision(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<Result<f64, Empty>, OutOfReach> {
        let new = || {
            self.backend.run_single(NewShaver(context.structure)).expect("the back end was checked")
        };
        let single = self.single.get_or_insert_with(new);
        if std::mem::replace(&mut self.loaded, Loaded::Single) != Loaded::Single {
            single.load(bounds, context)?;
        }
        single.shave(variable, bounds, context)
    }
}

fn is_wide(domain: Interval) -> bool {
    domain.raw().width() > WIDE_SHARE * domain.magnitude()
}

impl<'m> Filter<'m> for InBothPrecisions<'m> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.double.contract(bounds, context)
    }
}

impl<'m> ShavingFilter<'m> for InBothPrecisions<'m> {
    fn load(&mut self, _: &[Interval], context: &Context<'m>) {
        self.loaded = Loaded::Neither;
        // Gaps inside the slices are looked for on the lanes of double precision.
        self.is_in_reach = context.gaps.search != GapSearch::All;
    }

    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        if self.is_in_reach && is_wide(bounds[variable]) {
            match self.shave_in_single_precision(variable, bounds, context) {
                Ok(result) => return result,
                Err(OutOfReach) => self.is_in_reach = false,
            }
        }
        if std::mem::replace(&mut self.loaded, Loaded::Double) != Loaded::Double {
            self.double.load(bounds, context);
        }
        context.recorded("3bcid-f64", bounds, |bounds, context| {
            self.double.shave(variable, bounds, context)
        })
    }

    fn contract_from(
        &mut self,
        changed: &mut dyn Iterator<Item = u32>,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        self.loaded = Loaded::Neither;
        self.double.contract_from(changed, bounds, context)
    }
}

//! Where a back end, chosen at run time, becomes a type of lanes.

use boxprune_kernel::{Backend, Lanes, Task};
use std::marker::PhantomData;

/// A trait object with one implementation for each type of lanes, made from an `Input`.
///
/// Whatever holds one takes a [`Backend`] and is not generic, so it is compiled only once.
pub(crate) trait OnLanes<Input> {
    fn on_lanes<L: Lanes>(input: Input) -> Box<Self>;

    /// The back end must be one that the processor has.
    fn on(backend: Backend, input: Input) -> Box<Self> {
        backend.run(Make(input, PhantomData)).expect("the back end was checked")
    }
}

struct Make<Input, T: ?Sized>(Input, PhantomData<T>);

impl<Input, T: OnLanes<Input> + ?Sized> Task for Make<Input, T> {
    type Output = Box<T>;

    fn run<L: Lanes>(self) -> Box<T> {
        T::on_lanes::<L>(self.0)
    }
}

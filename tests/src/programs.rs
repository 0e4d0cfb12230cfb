//! Takes a model's generated code out of the macro, so that a test can run each routine by itself.
//!
//! The macro reaches all that it needs through the path of a crate. [`programs!`](crate::programs!) gives
//! it this crate in place of `boxprune`. So the code is the same, and only what receives it differs.

use boxprune_kernel::plan::Plan;
use boxprune_kernel::program::{Code, Program};
use boxprune_kernel::single::{Revision, RevisionCode};

/// Compiles a model that has no params, and gives its [`Programs`].
#[macro_export]
macro_rules! programs {
    ($($model:tt)*) => {
        $crate::__private::compile! { $crate $($model)* }
    };
}

/// The tables of a model that have generated code, each with that code.
pub struct Programs {
    /// Those of double precision.
    pub routines: Vec<(Program, Code)>,
    /// Those of single precision.
    pub revisions: Vec<(Revision, RevisionCode)>,
}

/// What generated code uses.
#[doc(hidden)]
pub mod __private {
    use super::{Plan, Programs};
    use boxprune::{Param, Variables};
    use std::marker::PhantomData;

    pub use boxprune::__private::*;

    pub struct Embedded {
        plan: &'static [u8],
        code: CodeTable,
        revisions: RevisionTable,
    }

    impl Embedded {
        pub const fn new(plan: &'static [u8], code: CodeTable, revisions: RevisionTable) -> Self {
            Self { plan, code, revisions }
        }
    }

    pub trait Generated {
        fn embedded() -> &'static Embedded;
    }

    pub fn model<V: Generated + Variables>(_: PhantomData<V>, _: &[&dyn Param; 0]) -> Programs {
        let Embedded { plan, code, revisions } = V::embedded();
        let plan = Plan::decode(plan);
        let entries = code.iter().chain(V::EVALUATION);
        Programs {
            routines: entries
                .map(|&(index, code)| (plan.programs[index as usize].clone(), code()))
                .collect(),
            revisions: revisions
                .iter()
                .filter_map(|&(shape, code)| Some((plan.revision(shape)?, code())))
                .collect(),
        }
    }
}

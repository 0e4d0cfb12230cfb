//! Takes a model's generated code out of the macro, so that a test can run each routine by itself.
//!
//! The macro reaches all that it needs through the path of a crate. [`programs!`](crate::programs!) gives
//! it this crate in place of `boxprune`. So the code is the same, and only what receives it differs.

use boxprune_kernel::plan::Plan;
use boxprune_kernel::program::{Code, Program};

/// Compiles a model that has no params, and gives its [`Programs`].
#[macro_export]
macro_rules! programs {
    ($($model:tt)*) => {
        $crate::__private::compile! { $crate $($model)* }
    };
}

/// The programs of a model that have generated code, each with that code.
pub type Programs = Vec<(Program, Code)>;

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
    }

    impl Embedded {
        pub const fn new(plan: &'static [u8], code: CodeTable) -> Self {
            Self { plan, code }
        }
    }

    pub trait Generated {
        fn embedded() -> &'static Embedded;
    }

    pub fn model<V: Generated + Variables>(_: PhantomData<V>, _: &[&dyn Param; 0]) -> Programs {
        let Embedded { plan, code } = V::embedded();
        let tables = Plan::decode(plan).programs;
        let entries = code.iter().chain(V::EVALUATION);
        entries.map(|&(index, code)| (tables[index as usize].clone(), code())).collect()
    }
}

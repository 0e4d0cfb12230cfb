//! The signatures and the traits of what is new, where no test pins them.
//!
//! Nothing here runs: it is enough that it compiles.

use boxprune::{
    Builder, Complex, Condition, Domain, Error, ErrorKind, Expr, Interval, Model, Named, Optimum,
    Progress, Reason, Recheck, Report, Sense, Solution, Solver, Statistics, Status, Stream,
    Untyped, Variables, Verdict, tuning,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, AddAssign, Deref, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::ops::{RangeFrom, RangeFull, RangeInclusive, RangeToInclusive};

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

fn traits<V: Clone + Debug + PartialEq + Send + Sync>() {
    implement!(Complex, Complex<f64>, Optimum<V>, Reason, Verdict => Display);
    implement!(
        Complex, Named<f64, V>, Optimum<V>, Reason, Sense, Verdict
        => Clone + Debug + PartialEq + Send + Sync
    );
    implement!(Reason, Sense => Copy + Eq + Hash);
    implement!(Reason => Ord);
    implement!(Builder => Debug + Default);
    implement!(Complex, Condition<'static>, Expr<'static> => Copy + Debug);
    implement!(Named<f64, Untyped> => Deref<Target = Untyped>);
}

fn operands<'b>() {
    fn domain<'b, D: Domain<'b>>() {}
    domain::<RangeInclusive<Expr<'b>>>();
    domain::<RangeFrom<i32>>();
    domain::<RangeToInclusive<f64>>();
    domain::<RangeFull>();

    fn right<'b, T: Into<Expr<'b>>, E>()
    where
        E: Add<T> + Sub<T> + Mul<T> + Div<T> + Neg<Output = Expr<'b>>,
        Expr<'b>: From<T> + AddAssign<T> + SubAssign<T> + MulAssign<T> + DivAssign<T>,
    {
    }
    fn left<T: Add<E> + Sub<E> + Mul<E> + Div<E>, E>() {}
    macro_rules! each {
        ($side:ident: $($type:ty),*) => {$(
            $side::<$type, Expr<'b>>();
            $side::<$type, &Expr<'b>>();
        )*};
    }
    each!(right: f64, i32, i64, u32, u64, usize, Interval, Expr<'b>, &f64, &Expr<'b>);
    each!(left: f64, &f64, i32);
}

fn results<'a, V: Variables + 'a>(progress: Progress) {
    let _: (ErrorKind, Status) = (ErrorKind::FloatingPoint, Status::Failed);
    let _: Option<Interval> = progress.objective;
    let _: fn(&'a Stream<'a, V>) -> Option<&'a Error> = Stream::error;
    let _: fn(&'a Solution<V>) -> Named<f64, V::Midpoint> = Solution::midpoint;
    let _: fn(&'a Report<V>) -> Option<Named<Interval, V>> = Report::hull;
    let _: fn(&'a Report<V>) -> std::slice::Iter<'a, Solution<V>> = Report::iter;
    let _: fn(&'a Optimum<V>) -> Option<&'a Solution<V>> = Optimum::witness;
    let _: fn(&'a Optimum<V>) -> &'a [Solution<V>] = Optimum::boxes;
    let _: fn(&'a Optimum<V>) -> &'a [String] = Optimum::variables;
    let _: fn(&'a Optimum<V>) -> &'a Statistics = Optimum::statistics;
    let _: fn(&'a Optimum<V>) -> Option<&'static str> = Optimum::hint;
    let _: fn(&'a Optimum<V>, &'a Model<V>) -> Result<Recheck, Error> = Optimum::recheck;
    let _: fn(&'a Verdict) -> Option<&'a Named<Interval, ()>> = Verdict::example;
    let _: fn(&'a Verdict) -> Option<&'a Named<Interval, ()>> = Verdict::counterexample;
    let _: fn(&'a Verdict) -> &'a Statistics = Verdict::statistics;
    let _: fn(&'a Verdict) -> Option<&'static str> = Verdict::hint;
}

/// The module has the very types that the first release had at the top.
fn tuning_types() {
    macro_rules! same {
        ($($name:ident)*) => { $(let _: fn(tuning::$name) -> boxprune::$name = |value| value;)* };
    }
    same!(Extension GapRules GapSelection GapSplitting GapValidation Mohc Narrowing Schedule);
}

#[cfg(feature = "mpi")]
fn on_a_cluster<V: Variables>(
    solver: &Solver,
    ranks: &impl mpi::traits::Communicator,
    model: &Model<V>,
) -> Result<(Option<Optimum<V>>, Option<Verdict>), Error> {
    let optimum = solver.optimize_on_cluster(ranks, model, None::<&Optimum<V>>)?;
    Ok((optimum, solver.prove_on_cluster(ranks, model, None::<&Verdict>)?))
}

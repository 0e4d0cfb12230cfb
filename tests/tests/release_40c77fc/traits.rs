//! The traits that each type implements. Those of serde are in `reports` and `intervals`.
//!
//! Nothing here runs: it is enough that it compiles.

use crate::support::{Crossing, CrossingVariables, Root, RootVariables};
use boxprune::{
    Account, Backend, Comparison, Contraction, Contractor, Error, ErrorKind, Extension, GapRules,
    GapSelection, GapSplitting, GapValidation, Interval, Kind, Loader, Model, Mohc, Narrowing,
    Order, Param, Prepared, Progress, Propagation, Recheck, Report, Run, Schedule, Solution,
    Solver, Split, Statistics, Status, Strategy, Stream, Untyped, Variables,
};
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Deref, Div, Mul, Neg, RangeInclusive, Sub};
use std::str::FromStr;

macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {{
        fn check<T: ?Sized + $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

fn plain_types() {
    implement!(
        Account, Backend, Comparison, Error, ErrorKind, Extension, GapRules, GapSelection,
        GapSplitting, GapValidation, Interval, Kind, Loader, Mohc, Narrowing, Order, Progress,
        Propagation, Recheck, Run, Schedule, Solver, Split, Statistics, Status, Strategy, Untyped
        => Clone + Debug + Send + Sync + 'static
    );
    implement!(Account, Mohc, Narrowing, Progress => Copy + PartialEq);
    implement!(
        Extension, GapRules, GapSelection, GapSplitting, GapValidation, Order, Schedule, Split,
        Untyped => Copy + Eq
    );
    implement!(Backend, ErrorKind, Interval, Kind, Recheck, Status => Copy + Eq + Hash);
    implement!(Kind => Ord);
    implement!(Statistics => PartialEq);
    implement!(Error => Eq + std::error::Error);
    implement!(Account, GapRules, Mohc, Order, Solver, Split, Statistics, Strategy => Default);
    implement!(Backend, Comparison, Error, Interval, Kind, Status => Display);
    implement!(Split, Strategy => FromStr<Err = Error>);
    implement!(Strategy => From<Propagation>);
    implement!(Untyped => Variables);
}

fn intervals() {
    implement!(Interval => From<f64> + From<RangeInclusive<f64>> + From<inari::Interval>);
    implement!(inari::Interval => From<Interval>);
    implement!(Interval => Neg<Output = Interval>);
    implement!(Interval, f64 => Add<Interval, Output = Interval> + Sub<Interval, Output = Interval>);
    implement!(Interval, f64 => Mul<Interval, Output = Interval> + Div<Interval, Output = Interval>);
    implement!(Interval => Add<f64, Output = Interval> + Sub<f64, Output = Interval>);
    implement!(Interval => Mul<f64, Output = Interval> + Div<f64, Output = Interval>);
}

fn for_any_variables<'m, V: 'm>() {
    implement!(Model<V>, Contraction<V> => Clone + Send + Sync);
    implement!(Contraction<V> => Contractor);
    implement!(Solution<V> => Debug + Display + Deref);
    implement!(Report<V> => Display);
    implement!(Model<V>, Prepared<'m, V>, Stream<'m, V> => Debug);
    implement!(Prepared<'m, V> => Send);
}

fn where_the_variables_have_them<'m, A: Clone, B: PartialEq, C: Debug, D: Send + 'm, E: Sync>() {
    implement!(Report<A>, Solution<A> => Clone);
    implement!(Report<B>, Solution<B> => PartialEq);
    implement!(Report<C>, Contraction<C> => Debug);
    implement!(Report<D>, Solution<D>, Stream<'m, D> => Send);
    implement!(Report<E>, Solution<E> => Sync);
}

fn generated_types() {
    implement!(Crossing, Root => Clone + Debug + Send + Sync + 'static);
    implement!(Crossing => Default + Deref<Target = Model<CrossingVariables>>);
    implement!(Root => Deref<Target = Model<RootVariables>>);
    implement!(CrossingVariables, RootVariables => Variables + Clone + Debug + PartialEq);
    implement!(CrossingVariables, RootVariables => Send + Sync + 'static);
}

fn params<'a, P: Param + 'a, Q: Param + ?Sized + 'a, const N: usize>() {
    implement!(f32, f64, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => Param);
    implement!(Interval, RangeInclusive<f64>, inari::Interval => Param);
    implement!([P], [P; N], Vec<P>, &'a Q, dyn Param => Param);
}

fn contractors<F: Fn(&mut [Interval]) + Send + Sync>() {
    implement!(F => Contractor);
    implement!(dyn Contractor => Send + Sync);
}

//! Turns the parts of a plan into bytes, and back.
//!
//! Both ends have the same version, so reading has no errors to return. That keeps it short: with a
//! way out after each field, it was a sixth of this crate's build time.

use crate::{Interval, Unary};

pub(crate) trait Encode {
    fn write(&self, bytes: &mut Vec<u8>);

    /// Takes a value off the front. It may panic on bytes that `write` has not made.
    fn read(bytes: &mut &[u8]) -> Self;
}

/// Encodes structs as their fields. rustc refuses a list that lacks one.
macro_rules! structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl Encode for $name {
            fn write(&self, bytes: &mut Vec<u8>) {
                $(self.$field.write(bytes);)*
            }

            fn read(bytes: &mut &[u8]) -> Self {
                Self { $($field: Encode::read(bytes)),* }
            }
        }
    )*};
}

/// Encodes enums as the number of their variant, and its fields. rustc refuses a list that lacks one.
macro_rules! enums {
    ($($name:ident { $($variant:ident $(($($field:ident),*))?),* })*) => {$(
        const _: () = {
            #[derive(Clone, Copy)]
            enum Tag { $($variant),* }

            impl Encode for $name {
                fn write(&self, bytes: &mut Vec<u8>) {
                    match self {$(
                        Self::$variant $(($($field),*))? => {
                            (Tag::$variant as u8).write(bytes);
                            $($($field.write(bytes);)*)?
                        }
                    )*}
                }

                fn read(bytes: &mut &[u8]) -> Self {
                    match [$(Tag::$variant),*][usize::from(u8::read(bytes))] {$(
                        Tag::$variant => {
                            $($(let $field = Encode::read(bytes);)*)?
                            Self::$variant $(($($field),*))?
                        }
                    )*}
                }
            }
        };
    )*};
}

pub(crate) use {enums, structs};

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Encode for $number {
            fn write(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }

            fn read(bytes: &mut &[u8]) -> Self {
                let (own, rest) = bytes.split_first_chunk().expect("a plan is whole");
                *bytes = rest;
                Self::from_le_bytes(*own)
            }
        }
    )*};
}

numbers!(u8, u32, i32, u64, f64, u128, i128);

impl Encode for bool {
    fn write(&self, bytes: &mut Vec<u8>) {
        u8::from(*self).write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Self {
        u8::read(bytes) != 0
    }
}

impl Encode for String {
    fn write(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).write(bytes);
        bytes.extend_from_slice(self.as_bytes());
    }

    fn read(bytes: &mut &[u8]) -> Self {
        let length = u64::read(bytes) as usize;
        let own = bytes.split_off(..length).expect("a plan is whole");
        Self::from_utf8_lossy(own).into_owned()
    }
}

impl<T: Encode> Encode for Vec<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).write(bytes);
        for item in self {
            item.write(bytes);
        }
    }

    fn read(bytes: &mut &[u8]) -> Self {
        (0..u64::read(bytes)).map(|_| T::read(bytes)).collect()
    }
}

impl<T: Encode> Encode for Option<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.is_some().write(bytes);
        if let Some(value) = self {
            value.write(bytes);
        }
    }

    fn read(bytes: &mut &[u8]) -> Self {
        bool::read(bytes).then(|| T::read(bytes))
    }
}

impl<T: Encode> Encode for Box<T> {
    fn write(&self, bytes: &mut Vec<u8>) {
        T::write(self, bytes);
    }

    fn read(bytes: &mut &[u8]) -> Self {
        Self::new(T::read(bytes))
    }
}

impl<A: Encode, B: Encode> Encode for (A, B) {
    fn write(&self, bytes: &mut Vec<u8>) {
        self.0.write(bytes);
        self.1.write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Self {
        (A::read(bytes), B::read(bytes))
    }
}

impl Encode for Interval {
    fn write(&self, bytes: &mut Vec<u8>) {
        (self.lo(), self.hi()).write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Self {
        Self::new(f64::read(bytes), f64::read(bytes))
    }
}

impl Encode for Unary {
    fn write(&self, bytes: &mut Vec<u8>) {
        (*self as u8).write(bytes);
    }

    fn read(bytes: &mut &[u8]) -> Self {
        Self::ALL[usize::from(u8::read(bytes))]
    }
}

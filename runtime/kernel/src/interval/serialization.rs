//! Intervals through serde, as `[lo, hi]`. In text formats an infinite bound is `"inf"` or `"-inf"`.

use super::Interval;
use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

struct Bound(f64);

impl Serialize for Bound {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_infinite() && serializer.is_human_readable() {
            serializer.collect_str(&self.0)
        } else {
            serializer.serialize_f64(self.0)
        }
    }
}

struct BoundVisitor;

impl Visitor<'_> for BoundVisitor {
    type Value = Bound;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a float, \"inf\" or \"-inf\"")
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Bound, E> {
        if value.is_nan() {
            Err(E::invalid_value(Unexpected::Float(value), &self))
        } else {
            Ok(Bound(value))
        }
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Bound, E> {
        let is_exact = value as f64 as i128 == i128::from(value);
        if is_exact {
            Ok(Bound(value as f64))
        } else {
            Err(E::invalid_value(Unexpected::Signed(value), &self))
        }
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Bound, E> {
        self.visit_i64(value.try_into().map_err(E::custom)?)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Bound, E> {
        match text {
            "inf" => Ok(Bound(f64::INFINITY)),
            "-inf" => Ok(Bound(f64::NEG_INFINITY)),
            _ => Err(E::invalid_value(Unexpected::Str(text), &self)),
        }
    }
}

impl<'de> Deserialize<'de> for Bound {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(BoundVisitor)
        } else {
            deserializer.deserialize_f64(BoundVisitor)
        }
    }
}

impl Serialize for Interval {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (Bound(self.lo()), Bound(self.hi())).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Interval {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (Bound(lo), Bound(hi)) = Deserialize::deserialize(deserializer)?;
        let interval = Self::new(lo, hi);
        if (interval.lo(), interval.hi()) == (lo, hi) {
            Ok(interval)
        } else {
            Err(D::Error::custom(format!("[{lo}, {hi}] is no interval")))
        }
    }
}

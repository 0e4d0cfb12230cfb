//! Reports through serde, in the layout of their JSON.

use super::json::FORMAT;
use super::solution::Solution;
use super::{Outcome, Report};
use crate::boxes::{Boxes, Kind};
use crate::error::check_arithmetic;
use crate::model::Variables;
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;

#[derive(Serialize, Deserialize)]
struct StoredBox<'a> {
    kind: Kind,
    bounds: Cow<'a, [Interval]>,
}

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    format: u32,
    status: Status,
    variables: Cow<'a, [String]>,
    boxes: Vec<StoredBox<'a>>,
    /// These two follow from the rest, so they are not read back. Only text formats have them: a
    /// binary one may know its fields by position, and what it has stored must stay readable.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    hint: Option<&'static str>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    volume: Option<Interval>,
    settled: f64,
    fingerprint: String,
    stats: Cow<'a, Statistics>,
}

impl<V> Serialize for Solution<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StoredBox { kind: self.kind(), bounds: self.bounds().into() }.serialize(serializer)
    }
}

impl<V> Serialize for Report<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        check_arithmetic().map_err(serde::ser::Error::custom)?;
        let Outcome { status, variables, boxes, statistics, settled, fingerprint } = &self.outcome;
        let boxes =
            boxes.iter().map(|(kind, bounds)| StoredBox { kind, bounds: bounds.into() }).collect();
        let (variables, fingerprint) = (variables[..].into(), format!("{fingerprint:032x}"));
        let is_text = serializer.is_human_readable();
        Stored {
            format: FORMAT,
            hint: self.hint().filter(|_| is_text),
            volume: is_text.then(|| self.volume()),
            status: *status,
            variables,
            boxes,
            settled: *settled,
            fingerprint,
            stats: Cow::Borrowed(statistics),
        }
        .serialize(serializer)
    }
}

/// It also reads what [`Report::to_json`] writes. With `serde_json`, turn on its feature
/// `float_roundtrip`, or bounds may move by an ulp.
impl<'de, V: Variables> Deserialize<'de> for Report<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        check_arithmetic().map_err(D::Error::custom)?;
        let mut stored = Stored::deserialize(deserializer)?;
        if stored.format > FORMAT {
            return Err(D::Error::custom(format!(
                "the report has format {}, and this boxprune reads up to {FORMAT}",
                stored.format
            )));
        }
        let count = stored.variables.len();
        // Typed fields take exactly `count` intervals, and those of a loaded model take none.
        let probe = vec![Interval::ZERO; count + 1];
        let mut left = &probe[..];
        V::take(&mut left);
        let fits = |entry: &StoredBox<'_>| {
            entry.bounds.len() == count && !entry.bounds.iter().any(|bound| bound.is_empty())
        };
        if count == 0 || ![1, count + 1].contains(&left.len()) || !stored.boxes.iter().all(fits) {
            return Err(D::Error::custom("the report's boxes do not fit the model's variables"));
        }
        stored.boxes.sort_by_key(|entry| entry.kind == Kind::Pending);
        let mut boxes = Boxes::new(count);
        stored.boxes.iter().for_each(|entry| boxes.push(entry.kind, &entry.bounds));
        let fingerprint = u128::from_str_radix(&stored.fingerprint, 16)
            .map_err(|_| D::Error::custom("the report's fingerprint is not hexadecimal"))?;
        let (variables, statistics) = (stored.variables.into(), stored.stats.into_owned());
        Ok(Self::new(Outcome {
            status: stored.status,
            variables,
            boxes,
            statistics,
            settled: stored.settled,
            fingerprint,
        }))
    }
}

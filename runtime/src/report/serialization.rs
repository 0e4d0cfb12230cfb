//! Reports through serde, in the layout of their JSON.

use super::json::FORMAT;
use super::named::Named;
use super::solution::Solution;
use super::{Diagnosis, Outcome, Report};
use crate::boxes::{Boxes, Kind, Label, Path, Reason};
use crate::error::check_arithmetic;
use crate::model::Variables;
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;

struct StoredBox<'a> {
    label: Label,
    bounds: Cow<'a, [Interval]>,
}

/// A box in a text format.
#[derive(Serialize, Deserialize)]
#[serde(rename = "StoredBox")]
struct TextBox<'a> {
    kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
    bounds: Cow<'a, [Interval]>,
}

/// A binary format may know its fields by position, so there the reasons are further kinds.
#[derive(Serialize, Deserialize)]
#[serde(rename = "StoredBox")]
struct BinaryBox<'a> {
    kind: Code,
    bounds: Cow<'a, [Interval]>,
}

macro_rules! codes {
    ($($name:ident)*) => {
        /// The labels, in the order of [`Label::code`].
        #[derive(Clone, Copy, Serialize, Deserialize)]
        #[serde(rename = "Kind", rename_all = "snake_case")]
        enum Code { $($name),* }

        const CODES: &[Code] = &[$(Code::$name),*];
    };
}

codes! {
    Unique Boundary Exists Inner Unknown Pending
    TooFar Singular Overdetermined NotSmooth Continuum Edge Uncertain Overflow NearOptimal
}

impl Serialize for StoredBox<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let label = self.label;
        let bounds = Cow::Borrowed(&*self.bounds);
        if serializer.is_human_readable() {
            TextBox { kind: label.kind(), reason: label.reason(), bounds }.serialize(serializer)
        } else {
            BinaryBox { kind: CODES[usize::from(label.code())], bounds }.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for StoredBox<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (label, bounds) = if deserializer.is_human_readable() {
            let TextBox { kind, reason, bounds } = TextBox::deserialize(deserializer)?;
            (
                Some(reason.map_or(kind.into(), Label::from)).filter(|label| label.kind() == kind),
                bounds,
            )
        } else {
            let BinaryBox { kind, bounds } = BinaryBox::deserialize(deserializer)?;
            (Label::from_code(kind as u8), bounds)
        };
        let label =
            label.ok_or_else(|| D::Error::custom("a box has a reason, but is not unknown"))?;
        Ok(Self { label, bounds })
    }
}

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    format: u32,
    status: Status,
    variables: Cow<'a, [String]>,
    boxes: Vec<StoredBox<'a>>,
    /// These three are not read back. Only text formats have them: a binary one may know its fields by position, and what it has
    /// stored must stay readable.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    hint: Option<&'static str>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    volume: Option<Interval>,
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    diagnosis: Option<&'a str>,
    settled: f64,
    fingerprint: String,
    stats: Cow<'a, Statistics>,
    #[serde(default, skip_serializing_if = "<[Path]>::is_empty")]
    branches: Cow<'a, [Path]>,
}

/// A binary format may know its fields by position, so there this number says that the branches follow.
const WITH_BRANCHES: u32 = 2;

/// Reads a report by the names of its fields, or by their positions.
struct ReadStored;

impl ReadStored {
    const FIELDS: &[&str] =
        &["format", "status", "variables", "boxes", "settled", "fingerprint", "stats", "branches"];
}

impl<'de> Visitor<'de> for ReadStored {
    type Value = Stored<'static>;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a report")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Stored::deserialize(MapAccessDeserializer::new(map))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut fields: A) -> Result<Self::Value, A::Error> {
        fn next<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(
            fields: &mut A,
        ) -> Result<T, A::Error> {
            fields.next_element()?.ok_or_else(|| A::Error::custom("the report ends too soon"))
        }
        let format = next(&mut fields)?;
        Ok(Stored {
            format,
            status: next(&mut fields)?,
            variables: next(&mut fields)?,
            boxes: next(&mut fields)?,
            hint: None,
            volume: None,
            diagnosis: None,
            settled: next(&mut fields)?,
            fingerprint: next(&mut fields)?,
            stats: next(&mut fields)?,
            branches: if format == WITH_BRANCHES { next(&mut fields)? } else { Cow::default() },
        })
    }
}

/// A box on its own in a text format, where no list of the variables stands beside it.
#[derive(Serialize)]
#[serde(rename = "StoredBox", bound = "")]
struct TextSolution<'a, V> {
    kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
    bounds: &'a [Interval],
    fields: &'a Named<Interval, V>,
}

/// As in a report. A text format also has the variables by name, under `fields`.
impl<V> Serialize for Solution<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bounds = self.bounds();
        let fields = &self.variables;
        if serializer.is_human_readable() {
            TextSolution { kind: self.kind(), reason: self.reason(), bounds, fields }
                .serialize(serializer)
        } else {
            StoredBox { label: self.label, bounds: bounds.into() }.serialize(serializer)
        }
    }
}

impl<V> Serialize for Report<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        check_arithmetic().map_err(serde::ser::Error::custom)?;
        let Outcome {
            status, variables, boxes, statistics, settled, fingerprint, branches, ..
        } = &self.outcome;
        let boxes = boxes
            .labelled()
            .map(|(label, bounds)| StoredBox { label, bounds: bounds.into() })
            .collect();
        let variables = variables[..].into();
        let fingerprint = format!("{fingerprint:032x}");
        let is_text = serializer.is_human_readable();
        Stored {
            format: if is_text || branches.is_empty() { FORMAT } else { WITH_BRANCHES },
            hint: self.hint().filter(|_| is_text),
            volume: is_text.then(|| self.volume()),
            diagnosis: self.diagnosis().filter(|_| is_text),
            branches: branches.into(),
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
        let latest = if deserializer.is_human_readable() { FORMAT } else { WITH_BRANCHES };
        let mut stored =
            deserializer.deserialize_struct("Stored", ReadStored::FIELDS, ReadStored)?;
        if stored.format > latest {
            return Err(D::Error::custom(format!(
                "the report has format {}, and this boxprune reads up to {latest}",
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
        if count == 0
            || ![1, count + 1].contains(&left.len())
            || !stored.boxes.iter().all(fits)
            || !stored.branches.iter().all(|branch| branch.fits(count))
        {
            return Err(D::Error::custom("the report's boxes do not fit the model's variables"));
        }

        stored.boxes.sort_by_key(|entry| entry.label.kind() == Kind::Pending);
        let mut boxes = Boxes::new(count);
        stored.boxes.iter().for_each(|entry| boxes.push(entry.label, &entry.bounds));
        let fingerprint = u128::from_str_radix(&stored.fingerprint, 16)
            .map_err(|_| D::Error::custom("the report's fingerprint is not hexadecimal"))?;
        let variables = stored.variables.into();
        let statistics = stored.stats.into_owned();
        Ok(Self::new(Outcome {
            status: stored.status,
            variables,
            boxes,
            statistics,
            settled: stored.settled,
            fingerprint,
            standing: None,
            branches: stored.branches.into_owned(),
            diagnosis: Diagnosis::default(),
        }))
    }
}

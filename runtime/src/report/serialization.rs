//! Reports through serde, in the layout of their JSON.

use super::json::FORMAT;
use super::named::Named;
use super::solution::Solution;
use super::{Diagnosis, Outcome, Outputs, Report};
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
    /// Only a text format has them here.
    outputs: Cow<'a, [Interval]>,
}

/// A box in a text format.
#[derive(Serialize, Deserialize)]
#[serde(rename = "StoredBox")]
struct TextBox<'a> {
    kind: Kind,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
    bounds: Cow<'a, [Interval]>,
    #[serde(default, skip_serializing_if = "<[Interval]>::is_empty")]
    outputs: Cow<'a, [Interval]>,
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
            TextBox {
                kind: label.kind(),
                reason: label.reason(),
                bounds,
                outputs: Cow::Borrowed(&self.outputs),
            }
            .serialize(serializer)
        } else {
            BinaryBox { kind: CODES[usize::from(label.code())], bounds }.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for StoredBox<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (label, bounds, outputs) = if deserializer.is_human_readable() {
            let TextBox { kind, reason, bounds, outputs } = TextBox::deserialize(deserializer)?;
            (
                Some(reason.map_or(kind.into(), Label::from)).filter(|label| label.kind() == kind),
                bounds,
                outputs,
            )
        } else {
            let BinaryBox { kind, bounds } = BinaryBox::deserialize(deserializer)?;
            (Label::from_code(kind as u8), bounds, Cow::default())
        };
        let label =
            label.ok_or_else(|| D::Error::custom("a box has a reason, but is not unknown"))?;
        Ok(Self { label, bounds, outputs })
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
    /// A text format leaves out what is empty. A binary one has the last three, or none of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    branches: Option<Cow<'a, [Path]>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    outputs: Option<Cow<'a, [String]>>,
    /// Those of each box in turn, in a binary format.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    output_values: Option<Cow<'a, [Interval]>>,
}

/// A binary format may know its fields by position, so there this number says that the branches and the outputs follow.
const EXTENDED: u32 = 2;

/// Reads a report by the names of its fields, or by their positions.
struct ReadStored;

impl ReadStored {
    const FIELDS: &[&str] = &[
        "format",
        "status",
        "variables",
        "boxes",
        "settled",
        "fingerprint",
        "stats",
        "branches",
        "outputs",
        "output_values",
    ];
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
        let is_extended = format == EXTENDED;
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
            branches: if is_extended { next(&mut fields)? } else { None },
            outputs: if is_extended { next(&mut fields)? } else { None },
            output_values: if is_extended { next(&mut fields)? } else { None },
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
    #[serde(skip_serializing_if = "<[Interval]>::is_empty")]
    outputs: &'a [Interval],
    fields: &'a Named<Interval, V>,
}

/// As in a report. A text format also has the variables by name, under `fields`.
impl<V> Serialize for Solution<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let bounds = self.bounds();
        let fields = &self.variables;
        if serializer.is_human_readable() {
            TextSolution {
                kind: self.kind(),
                reason: self.reason(),
                bounds,
                outputs: self.outputs(),
                fields,
            }
            .serialize(serializer)
        } else {
            StoredBox { label: self.label, bounds: bounds.into(), outputs: Cow::default() }
                .serialize(serializer)
        }
    }
}

impl<V> Serialize for Report<V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        check_arithmetic().map_err(serde::ser::Error::custom)?;
        let Outcome {
            status, variables, statistics, settled, fingerprint, branches, outputs, ..
        } = &self.outcome;
        let boxes = self
            .outcome
            .rows()
            .map(|own| StoredBox {
                label: own.label,
                bounds: own.bounds.into(),
                outputs: own.outputs.into(),
            })
            .collect();
        let variables = variables[..].into();
        let fingerprint = format!("{fingerprint:032x}");
        let is_text = serializer.is_human_readable();
        let is_extended = !is_text && (!branches.is_empty() || !outputs.names.is_empty());
        Stored {
            format: if is_extended { EXTENDED } else { FORMAT },
            hint: self.hint().filter(|_| is_text),
            volume: is_text.then(|| self.volume()),
            diagnosis: self.diagnosis().filter(|_| is_text),
            branches: (is_extended || !branches.is_empty()).then(|| branches.into()),
            outputs: (is_extended || !outputs.names.is_empty()).then(|| outputs.names[..].into()),
            output_values: is_extended.then(|| outputs.of_the_boxes[..].into()),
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
        let latest = if deserializer.is_human_readable() { FORMAT } else { EXTENDED };
        let mut stored =
            deserializer.deserialize_struct("Stored", ReadStored::FIELDS, ReadStored)?;
        if stored.format > latest {
            return Err(D::Error::custom(format!(
                "the report has format {}, and this boxprune reads up to {latest}",
                stored.format
            )));
        }

        let count = stored.variables.len();
        let names = stored.outputs.unwrap_or_default();
        let branches = stored.branches.unwrap_or_default();
        let values = stored.output_values.unwrap_or_default();
        for (entry, own) in stored.boxes.iter_mut().zip(values.chunks(names.len().max(1))) {
            entry.outputs = own.to_vec().into();
        }
        // Typed fields take an interval for each variable and each output, and those of a loaded model take none.
        let probe = vec![Interval::ZERO; count + names.len() + 1];
        let mut left = &probe[..];
        V::take(&mut left);
        let fits = |entry: &StoredBox<'_>| {
            entry.bounds.len() == count
                && entry.outputs.len() == names.len()
                && !entry.bounds.iter().any(|bound| bound.is_empty())
        };
        if count == 0
            || ![1, count + names.len() + 1].contains(&left.len())
            || !stored.boxes.iter().all(fits)
            || !branches.iter().all(|branch| branch.fits(count, names.len()))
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
            branches: branches.into_owned(),
            outputs: Outputs {
                names: names.into(),
                of_the_boxes: stored
                    .boxes
                    .iter()
                    .flat_map(|entry| entry.outputs.iter().copied())
                    .collect(),
                of_the_witness: Vec::new(),
            },
            diagnosis: Diagnosis::default(),
        }))
    }
}

//! The letters, counts and numbers of an `.nl` file's body, in text or in binary.

use super::super::given::Given;
use super::budget::{Budget, TOO_LARGE};
use crate::graph::Number;
use boxprune_kernel::hash::Fnv;
use std::ops::Range;

/// Why a file cannot be read. Reading ends at the first.
pub(super) struct Fault {
    pub bytes: Range<usize>,
    pub message: String,
    pub help: &'static str,
}

pub(super) type Read<T> = Result<T, Fault>;

impl Fault {
    pub fn new(bytes: Range<usize>, message: String, help: &'static str) -> Self {
        Self { bytes, message, help }
    }

    pub fn cut_short(end: usize, lacking: &str) -> Self {
        Self::new(
            end..end,
            format!("the file is cut short: it lacks all or a part of {lacking}"),
            "write it again",
        )
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Real {
    MinusInfinity,
    Finite(Number),
    Infinity,
}

impl Real {
    pub fn whole(value: i64) -> Self {
        Self::Finite(Number::integer(value))
    }

    /// A decimal means its exact value.
    fn from_text(word: &str) -> Option<Self> {
        let float: f64 = word.parse().ok()?;
        let mantissa = word.split(['e', 'E']).next().unwrap_or(word);
        if mantissa.trim_matches(['+', '-', '.', '0']).is_empty() {
            // The power in `0e4000` would take long to compute, and leave no long number for the budget to count.
            Some(Self::whole(0))
        } else if word.contains(['i', 'I']) {
            Self::from_float(float)
        } else {
            Given::decimal(word)?.ends().into_iter().next()?.map(Self::Finite)
        }
    }

    /// `None` for NaN.
    fn from_float(value: f64) -> Option<Self> {
        match value {
            f64::NEG_INFINITY => Some(Self::MinusInfinity),
            f64::INFINITY => Some(Self::Infinity),
            _ => Number::from_float(value).map(Self::Finite),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    encoding: Encoding,
    /// Of the last item.
    pub last: Range<usize>,
    /// Of all items so far. Saved searches depend on it, so it must never change.
    pub fingerprint: Fnv,
    budget: Budget,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8], start: usize, encoding: Encoding) -> Self {
        Self {
            bytes,
            encoding,
            last: start..start,
            fingerprint: Fnv::default().with(b"nl"),
            budget: Budget::default(),
        }
    }

    pub fn fault(&self, message: impl Into<String>, help: &'static str) -> Fault {
        Fault::new(self.last.clone(), message.into(), help)
    }

    pub fn damaged(&self, message: impl Into<String>) -> Fault {
        self.fault(message, "the file is damaged: write it again from its model")
    }

    pub fn cut_short(&self, lacking: &str) -> Fault {
        Fault::cut_short(self.bytes.len(), lacking)
    }

    /// Counts parts of the syntax tree against the limit on operations.
    pub fn spend(&mut self, operations: u64) -> Read<()> {
        self.budget.spend(operations).map_err(|message| self.fault(message, TOO_LARGE))
    }

    /// The start of the next item. In a text it follows spaces and comments.
    fn next(&self) -> usize {
        let mut at = self.last.end;
        let mut is_in_a_comment = false;
        while let Some(&byte) = self.bytes.get(at).filter(|_| self.encoding == Encoding::Text) {
            is_in_a_comment = byte == b'#' || (is_in_a_comment && byte != b'\n');
            if !is_in_a_comment && !byte.is_ascii_whitespace() {
                break;
            }
            at += 1;
        }
        at
    }

    pub fn is_at_the_end(&self) -> bool {
        self.next() == self.bytes.len()
    }

    fn take(&mut self, length: usize) -> Read<&'a [u8]> {
        let start = self.next();
        let taken = self.bytes[start..].get(..length).ok_or_else(|| self.cut_short("a segment"))?;
        self.last = start..start + length;
        Ok(taken)
    }

    /// One that the file ends in may have lost digits.
    fn word(&mut self) -> Read<&'a str> {
        let length = self.bytes[self.next()..]
            .iter()
            .position(|byte| byte.is_ascii_whitespace() || *byte == b'#');
        let word = self.take(length.ok_or_else(|| self.cut_short("its last line"))?)?;
        Ok(std::str::from_utf8(word).unwrap_or_default())
    }

    /// With the least significant byte first.
    fn array<const N: usize>(&mut self) -> Read<[u8; N]> {
        let mut bytes: [u8; N] = self.take(N)?.try_into().expect("it has that length");
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn hash(&mut self, item: &[u8]) {
        self.fingerprint = self.fingerprint.with(item).with(b" ");
    }

    pub fn letter(&mut self) -> Read<u8> {
        let [letter] = self.array()?;
        self.hash(&[letter]);
        Ok(letter)
    }

    /// A count, or an index.
    /// An index and a value that are no part of the fingerprint, if they can be read.
    pub fn hint(&mut self) -> Read<Option<(u32, f64)>> {
        Ok(match self.encoding {
            Encoding::Text => self.word()?.parse().ok().zip(self.word()?.parse().ok()),
            _ => Some((u32::from_le_bytes(self.array()?), f64::from_le_bytes(self.array()?))),
        })
    }

    pub fn count(&mut self) -> Read<usize> {
        let count = match self.encoding {
            Encoding::Text => self.word()?.parse().ok(),
            _ => u32::try_from(i32::from_le_bytes(self.array()?)).ok(),
        };
        let count =
            count.ok_or_else(|| self.damaged("expected a whole number that is not negative"))?;
        self.hash(&count.to_le_bytes());
        Ok(count as usize)
    }

    /// An index among so many things of a kind.
    pub fn index(&mut self, count: usize, kind: &str) -> Read<usize> {
        let index = self.count()?;
        if index < count {
            Ok(index)
        } else {
            Err(self.damaged(format!("there is no {kind} {index}: the header has {count}")))
        }
    }

    /// A number that a binary file holds as the letter says: `n` in eight bytes, `l` in four and `s` in two.
    pub fn real(&mut self, letter: u8) -> Read<Real> {
        let from_float = Real::from_float;
        let real = match (self.encoding, letter) {
            (Encoding::Text, _) => Real::from_text(self.word()?),
            (_, b's') => from_float(i16::from_le_bytes(self.array()?).into()),
            (_, b'l') => from_float(i32::from_le_bytes(self.array()?).into()),
            _ => from_float(f64::from_le_bytes(self.array()?)),
        };
        let real = real.ok_or_else(|| self.damaged("expected a number"))?;
        if let Real::Finite(number) = &real {
            self.budget.spend_on(number).map_err(|message| self.fault(message, TOO_LARGE))?;
        }
        match &real {
            Real::MinusInfinity => self.hash(b"-inf"),
            Real::Finite(number) => self.hash(number.fraction().as_bytes()),
            Real::Infinity => self.hash(b"inf"),
        }
        Ok(real)
    }

    pub fn name(&mut self) -> Read<String> {
        if self.encoding == Encoding::Text {
            return self.word().map(str::to_owned);
        }
        let length = u32::from_le_bytes(self.array()?) as usize;
        Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
    }

    /// Passes over an item that has no bearing on the solutions, such as a starting value.
    pub fn skip(&mut self, bytes_in_binary: usize) -> Read<()> {
        if self.encoding == Encoding::Text {
            self.word().map(drop)
        } else {
            self.take(bytes_in_binary).map(drop)
        }
    }
}

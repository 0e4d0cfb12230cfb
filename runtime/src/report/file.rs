//! The file of a saved report or checkpoint. `docs/long-searches.md` gives its layout.

use super::replace::replace;
use super::standing::{Standing, Target};
use super::{Diagnosis, Outcome, Outputs};
use crate::boxes::{self, Boxes, Label};
use crate::error::{Error, ErrorKind, check_arithmetic};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use boxprune_kernel::hash::Fnv;
use boxprune_kernel::plan::Sense;
use std::io::Read;
use std::path::Path;

const MAGIC: &[u8; 8] = b"boxprune";
/// Every earlier version must stay readable. Version 4 is that of a report with branches, and version 3 that of an optimisation. Those
/// have their branches or their standing after the boxes. Version 2 is that of any other search, and version 1 differs only in
/// having no reasons.
const VERSION: u64 = 4;
const WITH_BRANCHES: u64 = 4;
const WITH_A_STANDING: u64 = 3;
const PLAIN: u64 = 2;
/// The magic, the version and the length.
const HEADER: usize = 24;
const CHECKSUM: usize = 16;

impl Outcome {
    pub fn encode(&self) -> Vec<u8> {
        let counts = &self.statistics;
        // The length is filled in at the end.
        let version = match self.standing {
            Some(_) => WITH_A_STANDING,
            None if self.branches.is_empty() => PLAIN,
            None => WITH_BRANCHES,
        };
        let mut bytes = [&MAGIC[..], &version.to_le_bytes(), &[0; 8]].concat();
        bytes.extend(self.fingerprint.to_le_bytes());
        let words = [
            self.status as u64,
            self.settled.to_bits(),
            counts.seconds.to_bits(),
            counts.nodes,
            counts.splits,
            counts.gap_splits,
            counts.revisions,
            counts.work,
            self.variables.len() as u64,
            self.boxes.len() as u64,
        ];
        for word in &words {
            bytes.extend(word.to_le_bytes());
        }
        write_text(&counts.backend, &mut bytes);
        for name in self.variables.iter() {
            write_text(name, &mut bytes);
        }

        bytes.reserve(self.boxes.len() * (1 + 16 * self.variables.len()) + CHECKSUM);
        for (label, bounds) in self.boxes.labelled() {
            bytes.push(label.code());
            write_box(bounds, &mut bytes);
        }
        if let Some(standing) = &self.standing {
            write_standing(standing, &mut bytes);
        } else if version == WITH_BRANCHES {
            write_branches(&self.branches, &mut bytes);
        }

        let length = (bytes.len() + CHECKSUM) as u64;
        bytes[HEADER - 8..HEADER].copy_from_slice(&length.to_le_bytes());
        bytes.extend(Fnv::default().with(&bytes).0.to_le_bytes());
        bytes
    }

    /// The error is the reason, to follow the name of the file.
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            return Err("is not a boxprune report".to_owned());
        }
        let mut header = Reader(bytes.get(MAGIC.len()..).unwrap_or_default());
        let Some((version, length)) = header.word().zip(header.word()) else {
            return Err("is cut short".to_owned());
        };
        let (content, checksum) = bytes.split_at(bytes.len() - CHECKSUM);
        if version > VERSION {
            Err(format!(
                "has format version {version}, and this boxprune reads up to {VERSION}: it is from a later one, or damaged"
            ))
        } else if length > bytes.len() as u64 {
            Err(format!("is cut short: it has {} of {length} bytes", bytes.len()))
        } else if checksum != Fnv::default().with(content).0.to_le_bytes() {
            Err("is damaged: its checksum is wrong".to_owned())
        } else {
            content
                .get(HEADER..)
                .and_then(|body| Reader(body).outcome(version))
                .ok_or_else(|| "is damaged: its content makes no sense".to_owned())
        }
    }

    pub fn load(path: &Path) -> Result<Self, Error> {
        let fault =
            |reason: String| Error::new(ErrorKind::File, format!("`{}` {reason}", path.display()));
        let read = || {
            // Only a file that starts right is read on, so a wrong name cannot fill the memory.
            let mut file = std::fs::File::open(path)?;
            let mut bytes = Vec::new();
            (&mut file).take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
            if bytes == MAGIC {
                file.read_to_end(&mut bytes)?;
            }
            Ok(bytes)
        };
        Self::decode(
            &read().map_err(|error: std::io::Error| fault(format!("cannot be read: {error}")))?,
        )
        .map_err(fault)
    }

    pub fn save(&self, path: &Path) -> Result<(), Error> {
        check_arithmetic()?;
        replace(path, &self.encode()).map_err(|error| {
            Error::new(ErrorKind::File, format!("cannot write `{}`: {error}", path.display()))
        })
    }
}

fn write_text(text: &str, bytes: &mut Vec<u8>) {
    bytes.extend((text.len() as u64).to_le_bytes());
    bytes.extend(text.as_bytes());
}

fn write_box(bounds: &[Interval], bytes: &mut Vec<u8>) {
    for bound in bounds {
        bytes.extend(bound.lo().to_le_bytes());
        bytes.extend(bound.hi().to_le_bytes());
    }
}

fn write_standing(Standing { sense, target, floor, witness }: &Standing, bytes: &mut Vec<u8>) {
    for float in [target.absolute_gap, target.relative_gap, target.equality_tolerance, *floor] {
        bytes.extend(float.to_le_bytes());
    }
    for flag in [*sense == Sense::Maximize, target.wants_all, witness.is_some()] {
        bytes.push(flag.into());
    }
    if let Some(witness) = witness {
        write_box(witness, bytes);
    }
}

fn write_branches(branches: &[boxes::Path], bytes: &mut Vec<u8>) {
    bytes.extend((branches.len() as u64).to_le_bytes());
    for branch in branches {
        bytes.push(branch.closed.into());
        bytes.extend((branch.points.len() as u64).to_le_bytes());
        bytes.extend(branch.points.iter().flatten().flat_map(|value| value.to_le_bytes()));
        bytes.extend(branch.proved.iter().map(|&is_proved| u8::from(is_proved)));
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.0.split_off(..N)?.try_into().ok()
    }

    fn word(&mut self) -> Option<u64> {
        self.take().map(u64::from_le_bytes)
    }

    fn count(&mut self) -> Option<usize> {
        self.word()?.try_into().ok()
    }

    fn float(&mut self) -> Option<f64> {
        self.take().map(f64::from_le_bytes)
    }

    fn text(&mut self) -> Option<String> {
        let length = self.count()?;
        String::from_utf8(self.0.split_off(..length)?.to_vec()).ok()
    }

    fn flag(&mut self) -> Option<bool> {
        let [byte] = self.take()?;
        (byte <= 1).then_some(byte == 1)
    }

    fn bounds(&mut self, count: usize, bounds: &mut Vec<Interval>) -> Option<()> {
        bounds.clear();
        for _ in 0..count {
            bounds.push(
                Some(Interval::new(self.float()?, self.float()?))
                    .filter(|bound| !bound.is_empty())?,
            );
        }
        Some(())
    }

    /// Of an optimisation whose boxes have so many intervals.
    fn standing(&mut self, count: usize) -> Option<Standing> {
        let absolute_gap = self.float()?;
        let relative_gap = self.float()?;
        let equality_tolerance = self.float()?;
        let floor = self.float()?;
        let sense = if self.flag()? { Sense::Maximize } else { Sense::Minimize };
        let target =
            Target { absolute_gap, relative_gap, equality_tolerance, wants_all: self.flag()? };
        let mut witness = self.flag()?.then(Vec::new);
        witness.iter_mut().try_for_each(|witness| self.bounds(count, witness))?;
        (target.check().is_ok() && !floor.is_nan()).then_some(Standing {
            sense,
            target,
            floor,
            witness,
        })
    }

    /// Of a model with so many variables.
    fn branch(&mut self, variables: usize) -> Option<boxes::Path> {
        let closed = self.flag()?;
        let count = self.count()?;
        let mut point = || (0..variables).map(|_| self.float()).collect::<Option<Vec<_>>>();
        let points = (0..count).map(|_| point()).collect::<Option<_>>()?;
        let proved = (usize::from(!closed)..count).map(|_| self.flag()).collect::<Option<_>>()?;
        Some(boxes::Path { closed, points, proved, outputs: Vec::new() })
            .filter(|path| path.fits(variables, 0))
    }

    fn outcome(&mut self, version: u64) -> Option<Outcome> {
        let fingerprint = u128::from_le_bytes(self.take()?);
        let status = *Status::ALL.get(self.count()?)?;
        let settled = self.float()?;
        let seconds = self.float()?;
        let nodes = self.word()?;
        let splits = self.word()?;
        let gap_splits = self.word()?;
        let revisions = self.word()?;
        let work = self.word()?;
        let variables = self.count().filter(|&count| count > 0)?;
        let count = self.count()?;
        let backend = self.text()?;
        let names = (0..variables).map(|_| self.text()).collect::<Option<Vec<_>>>()?.into();

        let mut boxes = Boxes::new(variables);
        let mut bounds = Vec::new();
        for _ in 0..count {
            let label = Label::from_code(self.take::<1>()?[0])?;
            self.bounds(variables, &mut bounds)?;
            boxes.push(label, &bounds);
        }
        let standing =
            if version == WITH_A_STANDING { Some(self.standing(variables)?) } else { None };
        let count = if version == WITH_BRANCHES { self.count()? } else { 0 };
        let branches = (0..count).map(|_| self.branch(variables)).collect::<Option<_>>()?;

        let statistics = Statistics {
            seconds,
            nodes,
            splits,
            gap_splits,
            revisions,
            work,
            backend,
            ..Statistics::default()
        };
        self.0.is_empty().then_some(Outcome {
            status,
            variables: names,
            boxes,
            statistics,
            settled,
            fingerprint,
            standing,
            branches,
            diagnosis: Diagnosis::default(),
            outputs: Outputs::default(),
        })
    }
}

//! What ranks say to each other. A *job* is some boxes that rank 0 has handed to a worker.
//!
//! No two sends can wait for each other, even if MPI buffers nothing. Rank 0 sends a job or a stop
//! only to a rank that waits for one. Each job is followed by exactly one recall, before or after
//! its answer, and the worker posts the receive for that before it does anything else.

use crate::error::{Error, ErrorKind};
use crate::report::Outcome;
use mpi::traits::{Communicator, Destination, Source};

/// MPI counts bytes in 32 bits, so a message goes in pieces of at most this many.
const PIECE: usize = 1 << 16;

/// The tags. The last piece of a message has that of its kind.
const MORE: i32 = 0;
const BOXES: i32 = 1;
const FAILED: i32 = 2;
const STOP: i32 = 3;
pub(super) const RECALL: i32 = 4;

pub(super) enum Message {
    /// A job, or its answer, in the format of a saved report.
    Boxes(Box<Outcome>),
    /// In the place of an answer.
    Failed(Error),
    Stop,
}

impl Message {
    pub fn send(&self, ranks: &impl Communicator, to: i32) {
        let (tag, bytes) = match self {
            Self::Boxes(outcome) => (BOXES, outcome.encode()),
            Self::Failed(error) => {
                let is_arithmetic = u8::from(error.kind() == ErrorKind::FloatingPoint);
                (FAILED, [&[is_arithmetic], error.to_string().as_bytes()].concat())
            }
            Self::Stop => (STOP, Vec::new()),
        };
        let (whole_pieces, last) = bytes.as_chunks::<PIECE>();
        let receiver = ranks.process_at_rank(to);
        whole_pieces.iter().for_each(|piece| receiver.send_with_tag(&piece[..], MORE));
        receiver.send_with_tag(last, tag);
    }

    /// Waits for the next message of a rank. One that cannot be read counts as its failure.
    pub fn receive(ranks: &impl Communicator, from: i32) -> Self {
        let sender = ranks.process_at_rank(from);
        let mut bytes = Vec::new();
        let tag = loop {
            let (piece, envelope) = sender.receive_vec::<u8>();
            bytes.extend(piece);
            if envelope.tag() != MORE {
                break envelope.tag();
            }
        };

        match (tag, &bytes[..]) {
            (STOP, _) => Self::Stop,
            (FAILED, [is_arithmetic, text @ ..]) => {
                let kind =
                    if *is_arithmetic == 1 { ErrorKind::FloatingPoint } else { ErrorKind::File };
                Self::Failed(Error::new(
                    kind,
                    format!("rank {from}: {}", String::from_utf8_lossy(text)),
                ))
            }
            _ => match Outcome::decode(&bytes) {
                Ok(outcome) => Self::Boxes(outcome.into()),
                Err(reason) => Self::Failed(Error::new(
                    ErrorKind::File,
                    format!("a message from rank {from} {reason}"),
                )),
            },
        }
    }
}

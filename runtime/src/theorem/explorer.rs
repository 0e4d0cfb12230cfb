//! A node of `prove`: looks for a decisive value in one piece, narrows it by the recast, and takes a [`step`] on what is left.

use super::Common;
use super::frontier::{Entry, Waiting};
use super::recast::Recast;
use super::step::{Fate, step};
use crate::boxes::{Boxes, Label, Reason};
use crate::meter::Meter;
use crate::model::{FormulaBox, Instance};
use crate::proof::{Candidates, ExactBody, decisive_box, exactly_decisive_box};
use crate::quantify::{Piece, Separator};
use crate::search::Explore;
use boxprune_kernel::Interval;
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// A node ends once a piece has become so many, which fill the lanes.
/// At 4: work × 1.6 on 13 test models. At 256: × 1.0 on 6, and 2.9 on the worst.
const ENOUGH_PIECES: usize = 32;
/// The recast sees only the pieces at which nodes start. At 32: time × 1.7 on 5 test models, and 4 on the worst.
const ENOUGH_FOR_A_RECAST: usize = 4;
/// Where sides touch along a line, or to a high order, there is no end of tiny pieces. So once a formula is known to have a place that
/// intervals cannot decide, it gets so many *vain* nodes: those with a tiny share of the search. A piece that gets stuck counts as
/// several. Each piece that waits is then looked at once more, and left open.
const MOST_VAIN_NODES: usize = 100_000;
const TINY_SHARE: f64 = 1e-7;
const FOR_A_STUCK_PIECE: usize = 50;
/// A piece is *far out* if all the values of some variable are larger. Those are counted apart, and given up apart.
const FAR: f64 = 1e12;

pub(crate) struct Explorer<'m> {
    common: Arc<Common<'m>>,
    separator: Option<Separator<'m>>,
    /// By formula. Each is made when first needed.
    recasts: HashMap<usize, Option<Recast<'m>>>,
    pub(super) meter: Meter,
}

impl<'m> Explorer<'m> {
    pub(super) fn new(common: &Arc<Common<'m>>) -> Self {
        let separator = Separator::new(common.backend, common.structure);
        Self {
            common: Arc::clone(common),
            separator,
            recasts: HashMap::new(),
            meter: Meter::default(),
        }
    }

    fn fate(&mut self, entry: &mut Entry) -> Fate {
        let Common { structure, instance, backend, far_search, seeds, .. } = &*self.common;
        let formula = &structure.formulas[entry.formula];
        let separator = self.separator.as_mut().expect("a piece belongs to a formula");
        let meter = &mut self.meter;
        if let Some(found) = exactly_decisive_box(formula) {
            return Fate::Decided(found);
        }

        let exact = ExactBody { structure, instance, scope: &formula.root };
        let new = || {
            Recast::new(
                structure.recasts[entry.formula].as_ref()?,
                &instance.params,
                *backend,
                *far_search,
                seeds.fetch_add(1, Relaxed),
            )
        };
        let Some(recast) = self.recasts.entry(entry.formula).or_insert_with(new) else {
            return step(
                &mut separator.closed(formula, instance, meter),
                entry.piece.clone(),
                ENOUGH_PIECES,
            );
        };
        let since = meter.work;
        let mut fate = match recast.contract(&mut entry.piece.bounds, &mut entry.memory, meter) {
            Ok(()) => step(
                &mut separator.closed(formula, instance, meter),
                entry.piece.clone(),
                ENOUGH_FOR_A_RECAST,
            ),
            Err(_) => Fate::Divided(Vec::new()),
        };
        if let Fate::Stuck(pieces) = &mut fate {
            pieces.retain(|piece| !exact.has_no_decisive_value(&piece.bounds, meter));
        }
        recast.note(meter.work - since);
        if !matches!(&fate, Fate::Divided(pieces) | Fate::Stuck(pieces) if !pieces.is_empty()) {
            return fate;
        }

        let mut confirm = |point: &[f64], meter: &mut Meter| {
            let mut piece = entry.piece.clone();
            piece.bounds = point.iter().copied().map(Interval::point).collect();
            exact.decisive_box(&piece.bounds, meter).or_else(|| {
                decisive_box(
                    &mut separator.closed(formula, instance, meter),
                    &[piece],
                    Candidates::SamplesAndRoots,
                )
            })
        };
        recast.hunt(&entry.piece.bounds, meter, &mut confirm).map_or(fate, Fate::Decided)
    }
}

impl<'m> Explore<Waiting<'m>> for Explorer<'m> {
    fn explore(&mut self, frontier: &mut Waiting<'m>, found: &mut Boxes) -> bool {
        let is_open = |entry: &Entry| !self.common.is_done[entry.formula].load(Relaxed);
        let Some(mut entry) = std::iter::from_fn(|| frontier.pop()).find(is_open) else {
            return true;
        };
        self.meter.nodes += 1;
        let fate = self.fate(&mut entry);

        let Entry { formula, share, mut memory, .. } = entry;
        let vain = &self.common.vain_nodes[formula][usize::from(is_far_out(&entry.piece.bounds))];
        if share < TINY_SHARE
            && (vain.load(Relaxed) > 0
                || self.common.structure.formulas[formula].touching.is_some())
        {
            vain.fetch_add(1, Relaxed);
        }
        let mut report = |label: Label, bounds: &[Interval]| {
            found.push_from(label, FormulaBox { formula, bounds }.to_stored())
        };
        match fate {
            Fate::Decided((label, bounds)) => {
                report(label, &bounds);
                self.common.decide(formula);
            }
            Fate::Stuck(pieces) if !self.meter.is_interrupted => {
                vain.fetch_add(FOR_A_STUCK_PIECE * pieces.len(), Relaxed);
                for Piece { bounds, .. } in &pieces {
                    report(reason(bounds, &self.common.instance).into(), bounds);
                }
            }
            Fate::Divided(pieces)
                if !pieces.is_empty() && vain.load(Relaxed) >= MOST_VAIN_NODES =>
            {
                report(Reason::Unrecorded.into(), &entry.piece.bounds);
            }
            Fate::Divided(pieces) | Fate::Stuck(pieces) => {
                let share = share / pieces.len() as f64;
                self.meter.splits += pieces.len().saturating_sub(1) as u64;
                memory.depth = memory.depth.wrapping_add(1);
                for piece in pieces {
                    frontier.push(Entry { formula, piece, share, memory });
                }
            }
        }
        !self.meter.is_interrupted
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }
}

fn is_far_out(bounds: &[Interval]) -> bool {
    bounds.iter().any(|bound| bound.abs().lo() > FAR)
}

/// Why a piece has got stuck.
fn reason(bounds: &[Interval], instance: &Instance) -> Reason {
    if is_far_out(bounds) {
        Reason::TooFar
    } else if instance.is_thick {
        Reason::Uncertain
    } else {
        Reason::Edge
    }
}

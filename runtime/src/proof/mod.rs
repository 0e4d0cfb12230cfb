//! Every claim that a report makes is proved here, and each proof has its theorem above it.
//!
//! | claim | proof |
//! |---|---|
//! | `unique`, `boundary` | `root`, on the interval Newton test of `newton` |
//! | `exists` | `existence`; `degree` for multiple roots; `arc` along a curve, also for the stretches of a branch |
//! | `inner` | `inner` |
//! | the witness of an optimum | `witness`; `implied` at a degenerate vertex |
//! | that a theorem is true or false, and its example or counterexample | `theorem` |
//!
//! All rest on `evaluation`, and the first two on `exact` too. No other module gives a box one of those kinds, which a test checks.
//! With uncertain constants, each theorem holds for each of their values, since every enclosure does.
//! That no solution is *lost* is a matter of the contractors.

mod arc;
mod degree;
mod evaluation;
mod exact;
mod existence;
mod implied;
mod inner;
mod newton;
mod root;
mod theorem;
mod witness;

pub(crate) use arc::Arc;
pub(crate) use evaluation::{Evaluator, Truth};
pub(crate) use inner::InnerContraction;
pub(crate) use root::Root;
pub(crate) use theorem::{
    Candidates, Decision, ExactBody, decide, decisive_box, exactly_decisive_box,
};
pub(crate) use witness::Witness;

use crate::contract::{Context, Empty};
use crate::model::{Instance, Structure};
use crate::strategy::{NewtonUse, Strategy};
use boxprune_kernel::{Backend, Interval};
use newton::NewtonTest;

/// The least work of an attempt at a proof, beside what its steps count.
const PROOF_WORK: usize = 1_000;

/// The working memory of the proofs of roots and of existence.
pub(crate) struct Prover<'m> {
    pub evaluator: Evaluator<'m>,
    /// Unless the user has turned Newton's method off.
    newton: Option<NewtonTest>,
    /// What the last Newton test has made of its box.
    root: Vec<Interval>,
    centre: Vec<Interval>,
}

impl<'m> Prover<'m> {
    pub fn new(
        backend: Backend,
        structure: &'m Structure,
        instance: &std::sync::Arc<Instance>,
        strategy: &'m Strategy,
    ) -> Self {
        Self {
            evaluator: Evaluator::new(backend, structure, instance, strategy),
            newton: (strategy.newton_use() != NewtonUse::Never)
                .then(|| NewtonTest::new(backend, structure)),
            root: Vec::new(),
            centre: Vec::new(),
        }
    }

    /// The Newton test on each block in turn. If it succeeds, `self.root` encloses a root.
    ///
    /// **Theorem.** If each block of a block-triangular system has exactly one root in its box for
    /// all values in the enclosures of the earlier blocks' roots, the system has exactly one root.
    fn test_blocks(
        &mut self,
        bounds: &[Interval],
        may_sharpen: bool,
        context: &mut Context<'m>,
    ) -> Result<bool, Empty> {
        bounds.clone_into(&mut self.root);
        context.instance.restore_fixed(context.structure, &mut self.root);
        let Some(newton) =
            self.newton.as_mut().filter(|_| self.evaluator.integers_are_whole(bounds))
        else {
            return Ok(false);
        };
        let blocks = context.structure.blocks.iter().filter(|block| !block.rows.is_empty());
        context.on_part(|context| {
            for block in blocks {
                if block.unknowns.is_empty()
                    || !newton.prove(block, may_sharpen, &mut self.root, context)?
                {
                    return Ok(false);
                }
            }
            Ok(true)
        })
    }
}

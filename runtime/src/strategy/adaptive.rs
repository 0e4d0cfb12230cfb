//! The strategy `auto`.

use crate::Propagation;
use crate::contract::{Boxed, Context, Contract, Narrowed, Shaver};
use crate::model::{Class, Structure};
use crate::newton::Linearization;
use crate::search::Smear;
use boxprune_kernel::{Interval, Lanes};

pub fn tune(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

pub(super) struct Adaptive<'m, L> {
    hc4: Boxed<'m, L>,
    shaver: Shaver<L>,
    linearization: Linearization<L>,
    smear: Smear,
    order: Vec<usize>,
    p: [f64; 6],
}

impl<'m, L: Lanes> Adaptive<'m, L> {
    pub fn new(structure: &'m Structure, is_measured: bool) -> Self {
        let hc4 = Box::leak(Box::new(Propagation::hc4().ratio(tune("RATIO", 0.1))))
            .build(structure, is_measured);
        Self {
            shaver: Shaver::new(structure.size(), 0),
            hc4,
            linearization: Linearization::new(structure),
            smear: Smear::default(),
            order: Vec::new(),
            p: [
                tune("GAIN", 0.1),
                tune("PAT", 3.0),
                tune("MAXS", 5.0),
                tune("P3", 0.0),
                tune("P4", 0.0),
                tune("P5", 0.0),
            ],
        }
    }
}

impl<'m, L: Lanes> Contract<'m, L> for Adaptive<'m, L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.hc4.contract(bounds, context)?;
        if context.structure.class != Class::Points {
            return Ok(());
        }
        let Some(block) = context.block() else { return Ok(()) };
        self.linearization.update(block, bounds, context)?;
        let scores = self.smear.scores(block, &self.linearization.jacobian, bounds);
        self.order.clear();
        self.order.extend(0..block.unknowns.len());
        self.order.sort_unstable_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        self.shaver.load(bounds);
        let mut idle = 0.0;
        for &column in
            self.order.iter().cycle().take((self.p[2] * self.order.len() as f64) as usize)
        {
            let variable = block.unknowns[column] as usize;
            let mut gain = 0.0;
            if Shaver::<L>::can_shave(bounds[variable], context.floor) {
                gain = self.shaver.shave(&mut *self.hc4, (variable, true), bounds, context)?;
            }
            idle = if gain < self.p[0] { idle + 1.0 } else { 0.0 };
            if idle >= self.p[1] || context.meter.is_interrupted {
                break;
            }
        }
        Ok(())
    }
}

//! Which variables propagation leaves unbounded. It only decides what is worth doing at build time, and
//! no solution depends on it.

use boxprune_kernel::plan::Plan;
use boxprune_kernel::program::Frame;
use boxprune_kernel::{CollectVec, Faults, Interval};

/// A domain that is wider counts as unbounded.
const VERY_WIDE: f64 = 1e10;
const MOST_SWEEPS: usize = 8;

pub fn unbounded_variables(plan: &Plan) -> Vec<u32> {
    let count = plan.variables.len();
    // A bound that waits for the params is the whole line until then, and is taken to be modest.
    let end = |bound: Interval, modest: f64| {
        if bound == Interval::ENTIRE { Interval::point(modest) } else { bound }
    };
    let domain = |ends: &[Interval]| end(ends[0], -1e3).hull(end(ends[1], 1e3)).raw();
    let mut domains = plan.constants.chunks(2).take(count).map(domain).collect_vec();
    domains.resize(count + plan.auxiliaries as usize, Interval::ENTIRE.raw());
    let constants = plan.constants.iter().map(|&constant| end(constant, 1.0)).collect_vec();

    let mut unbounded = Vec::new();
    let (mut outputs, mut registers) = (vec![Interval::ZERO.raw()], Vec::new());
    for _ in 0..MOST_SWEEPS {
        let is_unbounded = |&variable: &u32| domains[variable as usize].width() > VERY_WIDE;
        unbounded = (0..count as u32).filter(is_unbounded).collect_vec();
        if unbounded.is_empty() || count > super::MOST_VARIABLES {
            break;
        }
        for form in &plan.reductions {
            let shape = &plan.shapes[form.shape as usize];
            let slots =
                shape.slot_variables.iter().map(|&at| form.variables[at as usize]).collect_vec();
            let mut frame = Frame {
                domains: &mut domains,
                slots: &slots,
                constants: &constants[form.constants as usize..],
                outputs: &mut outputs,
                target: form.relation.target(),
                live: 1,
                faults: Faults::default(),
            };
            plan.programs[shape.project as usize].run(&mut frame, &mut registers);
            if frame.faults.dead != 0 {
                return unbounded;
            }
        }
    }
    unbounded
}

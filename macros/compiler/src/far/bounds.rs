//! Which variables propagation leaves unbounded. It only decides what is worth doing at build time, and
//! no solution depends on it.

use boxprune_kernel::plan::{Plan, VERY_WIDE};
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Faults, Interval};

const MOST_SWEEPS: usize = 8;

pub fn unbounded_variables(plan: &Plan) -> Vec<u32> {
    let count = plan.variables.len();
    // A bound that waits for the params is the whole line until then, and is taken to be modest.
    let end = |bound: Interval, modest: f64| {
        if bound == Interval::ENTIRE { Interval::point(modest) } else { bound }
    };
    let domain = |ends: &[Interval]| end(ends[0], -1e3).hull(end(ends[1], 1e3)).raw();
    let mut domains: Vec<_> = plan.constants.chunks(2).take(count).map(domain).collect();
    domains.resize(count + plan.auxiliaries as usize, Interval::ENTIRE.raw());
    let constants: Vec<_> = plan.constants.iter().map(|&constant| end(constant, 1.0)).collect();

    let mut unbounded = Vec::new();
    let mut outputs = vec![Interval::ZERO.raw()];
    let mut registers = Vec::new();
    for _ in 0..MOST_SWEEPS {
        let is_unbounded = |&variable: &u32| domains[variable as usize].width() > VERY_WIDE;
        unbounded = (0..count as u32).filter(is_unbounded).collect();
        if unbounded.is_empty() || count > super::MOST_VARIABLES {
            break;
        }
        for form in &plan.reductions {
            let shape = &plan.shapes[form.shape as usize];
            if plan.programs[shape.project as usize].has_a_lookup() {
                continue;
            }
            let slots: Vec<_> =
                shape.slot_variables.iter().map(|&at| form.variables[at as usize]).collect();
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

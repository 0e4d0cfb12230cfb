//! The list of families, by the class of their answers.
//!
//! Every third family of each list is set aside. So add a new one at the end of its list, and never
//! reorder a list: that would move families that were tuned on into the part that confirms.

use super::draw::Draw;
use super::{Instance, chemistry, circuits, fits, kinematics, networks, power};

pub struct Family {
    pub name: &'static str,
    pub generate: fn(&mut Draw, usize) -> Instance,
    /// One model for each. The first is the quick one.
    pub sizes: &'static [usize],
}

const fn family(
    name: &'static str,
    generate: fn(&mut Draw, usize) -> Instance,
    sizes: &'static [usize],
) -> Family {
    Family { name, generate, sizes }
}

pub const CLASSES: [&[Family]; 4] = [ROOTS, CURVES, REGIONS, OPTIMA];

const ROOTS: &[Family] = &[
    family("spatial-arm", kinematics::spatial_arm, &[4, 5]),
    family("platform", kinematics::platform, &[6, 8]),
    family("dead-centre", kinematics::dead_centre, &[9, 30]),
    family("gear-train", kinematics::gear_train, &[30, 45]),
    family("diode-ladder", circuits::diode_ladder, &[30, 60]),
    family("tunnel-diodes", circuits::tunnel_diodes, &[6, 9]),
    family("resonators", circuits::resonators, &[4, 7]),
    family("ac-ring", power::ac_ring, &[4, 5]),
    family("dc-feeder", power::dc_feeder, &[20, 31]),
    family("binding", chemistry::binding, &[30, 60]),
    family("stirred-tanks", chemistry::stirred_tanks, &[8, 12]),
    family("enzyme-film", chemistry::enzyme_film, &[120, 250]),
    family("pipes", networks::pipes, &[100, 300]),
    family("genes", networks::genes, &[8, 10]),
    family("sensors", networks::sensors, &[50, 120]),
    family("decays", fits::decays, &[3]),
    family("positioning", fits::positioning, &[4, 5]),
];

const CURVES: &[Family] = &[
    family("linkage-motion", kinematics::linkage_motion, &[2, 3]),
    family("trigger", circuits::trigger, &[3, 8]),
    family("nose-curve", power::nose_curve, &[3, 5]),
    family("ignition", chemistry::ignition, &[3, 6]),
    family("locking", networks::locking, &[2, 4]),
    family("contour", fits::contour, &[10, 40]),
];

const REGIONS: &[Family] = &[
    family("reach", kinematics::reach, &[2, 3]),
    family("filter-tolerance", circuits::filter_tolerance, &[3, 8]),
    family("secure-angles", power::secure_angles, &[2, 3]),
    family("yield-window", chemistry::yield_window, &[5, 20]),
    family("blind-spots", networks::blind_spots, &[9, 16]),
    family("error-bars", fits::error_bars, &[8, 40]),
];

const OPTIMA: &[Family] = &[
    family("posture", kinematics::posture, &[5, 6]),
    family("gate-sizing", circuits::gate_sizing, &[5, 6]),
    family("dispatch", power::dispatch, &[3, 4]),
    family("commitment", power::commitment, &[8, 14]),
    family("gibbs", chemistry::gibbs, &[40, 100]),
    family("torsions", chemistry::torsions, &[8, 10]),
    family("traffic", networks::traffic, &[4, 5]),
    family("peak", fits::peak, &[30, 200]),
    family("tone", fits::tone, &[40, 200]),
];

//! All poses of a planar parallel robot (3-RPR) for given leg lengths. This one has six, the most
//! that there can be.

use boxprune::{Error, Solver, constraints};

constraints! {
    /// Three legs join fixed points of the base to the corners of a moving triangle.
    model Robot {
        param legs[3];
        const BASE = [[0, 0], [15.91, 0], [0, 10]];
        const CORNER = [[0, 0], [17.04, 0], [13.2364, 16.0967]];
        var x, y in [-50, 50];
        var angle in [-pi, pi];
        for i in 0..3 {
            let dx = x + CORNER[i][0] * cos(angle) - CORNER[i][1] * sin(angle) - BASE[i][0];
            let dy = y + CORNER[i][0] * sin(angle) + CORNER[i][1] * cos(angle) - BASE[i][1];
            leg: dx^2 + dy^2 == legs[i]^2;
        }
    }
}

fn main() -> Result<(), Error> {
    for pose in Solver::new().solve(&Robot::new([14.98, 15.38, 12.0]))?.solutions() {
        let degrees = pose.angle.mid().to_degrees();
        println!(
            "{}: at ({:7.3}, {:7.3}), turned by {degrees:7.2}°",
            pose.kind(),
            pose.x.mid(),
            pose.y.mid()
        );
    }
    Ok(())
}

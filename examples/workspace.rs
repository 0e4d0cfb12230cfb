//! The workspace of a planar parallel robot: where its platform can be, given the legs' strokes.
//! With `--features plot` and a file name as its argument, it also draws the region.

use boxprune::{Solver, constraints};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = constraints! {
        const ANCHOR = [[0, 0], [4, 0], [2, 3.5]];
        var x, y in [-10, 10];
        for i in 0..3 {
            1.2^2 <= (x - ANCHOR[i][0])^2 + (y - ANCHOR[i][1])^2 <= 4.8^2;
        }
    };
    let report = Solver::new().precision(0.06).solve(&model)?;
    println!("the area is in {:.4}, in {} part(s)", report.volume(), report.components().len());
    if let Some(path) = std::env::args().nth(1) {
        #[cfg(feature = "plot")]
        std::fs::write(path, report.to_svg("x", "y")?)?;
        #[cfg(not(feature = "plot"))]
        return Err(format!("drawing {path} needs `--features plot`").into());
    }
    Ok(())
}

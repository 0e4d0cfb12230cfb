//! Builds each model as a user would: with `include`, in a crate of its own, in release mode and with no flags.

use super::run::Run;
use crate::Fallible;
use crate::process::output_of;
use std::path::{Path, PathBuf};
use std::process::Command;

const PROGRAM: &str = r#"
fn main() -> Result<(), boxprune::Error> {
    let model = boxprune::constraints! { include MODEL; };
    let limit = std::time::Duration::from_secs(LIMIT);
    let solver = boxprune::Solver::new().threads(1).precision(1e-8).time_limit(limit);
    let clock = std::time::Instant::now();
    let report = solver.solve(&model)?;
    let is_complete = report.status() == boxprune::Status::Complete;

    // Each further run is a lap on the same clock.
    let mut lap_ends = vec![std::time::Duration::ZERO, clock.elapsed()];
    while lap_ends.len() <= 5 && clock.elapsed().as_secs() < 1 {
        solver.solve(&model)?;
        lap_ends.push(clock.elapsed());
    }
    let mut laps: Vec<_> = lap_ends.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let middle = laps.len() / 2;
    let (_, median, _) = laps.select_nth_unstable(middle);
    println!("{} {} {is_complete}", median.as_secs_f64(), report.statistics().nodes);
    Ok(())
}
"#;

pub struct Product {
    folder: PathBuf,
}

impl Product {
    /// The crate is outside the checkout, whose settings must not apply. It is kept for the next run.
    pub fn new() -> Fallible<Self> {
        let product = Self { folder: std::env::temp_dir().join("boxprune-against-ibex") };
        let runtime = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("runtime");
        let dependency = format!("boxprune = {{ path = {:?} }}", runtime.to_string_lossy());
        let manifest = format!(
            "[package]\nname = \"model\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}\n"
        );
        product.write("Cargo.toml", &manifest)?;
        eprintln!(
            "building in `{}`: the first model takes a minute or two",
            product.folder.display()
        );
        Ok(product)
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    fn write(&self, name: &str, text: &str) -> Fallible<()> {
        let path = self.folder.join(name);
        let written = std::fs::create_dir_all(self.folder.join("src"))
            .and_then(|()| std::fs::write(&path, text));
        written.map_err(|error| format!("cannot write `{}`: {error}", path.display()))
    }

    pub fn solve(&self, model: &Path, limit: u32) -> Fallible<Run> {
        let program = PROGRAM.replace("LIMIT", &limit.to_string());
        self.write(
            "src/main.rs",
            &program.replace("MODEL", &format!("{:?}", model.to_string_lossy())),
        )?;

        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["run", "--release", "--quiet"]).current_dir(&self.folder);
        let text = output_of(cargo.env_remove("RUSTFLAGS").env_remove("CARGO_TARGET_DIR"))?;

        let mut words = text.split_whitespace();
        let mut read = || {
            let (seconds, nodes) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
            Some(Run { seconds, nodes, is_complete: words.next()?.parse().ok()? })
        };
        read().ok_or_else(|| format!("the model's program printed {text:?}"))
    }
}

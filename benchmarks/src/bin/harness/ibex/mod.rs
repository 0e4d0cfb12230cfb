//! Times boxprune against Ibex on a folder of Minibex files, and prints the table.

mod product;
mod run;
mod table;

use crate::Fallible;
use product::Product;
use run::Run;
use std::path::{Path, PathBuf};
use table::Row;

/// Times boxprune against Ibex. Each side gets one thread and the precision 1e-8, and only its search is timed.
#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of `.bch` files
    folder: PathBuf,
    /// The path of `ibexsolve`. Of several builds, the fastest on each model counts
    #[arg(required = true)]
    peers: Vec<PathBuf>,
    /// The seconds that one search may take
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    limit: u32,
}

pub fn compare(Arguments { folder, peers, limit }: &Arguments) -> Fallible<()> {
    let models = models_in(folder)
        .map_err(|error| format!("cannot read `{}`: {error}", folder.display()))?;
    if models.is_empty() {
        return Err(format!("`{}` has no `.bch` file", folder.display()));
    }

    let (product, mut rows) = (Product::new()?, Vec::new());
    println!("{}", table::HEADER);
    for model in &models {
        let name = model.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let in_model = |error: String| format!("{name}: {error}");
        let theirs = peers.iter().map(|peer| Run::of_ibex(peer, model, *limit, product.folder()));
        let theirs = theirs.collect::<Fallible<Vec<_>>>().map_err(in_model)?;
        let own = product.solve(model, *limit).map_err(in_model)?;

        let peer = theirs
            .into_iter()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .ok_or("no peer is given")?;
        let row = Row { name, own, peer };
        println!("{row}");
        rows.push(row);
    }
    println!("\n{}", table::summary(&rows));
    Ok(())
}

fn models_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let paths = folder.canonicalize()?.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut models = paths.collect::<std::io::Result<Vec<_>>>()?;
    models.retain(|path| path.extension().is_some_and(|extension| extension == "bch"));
    models.sort();
    Ok(models)
}

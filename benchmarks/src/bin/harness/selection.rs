//! Which models to run: a part of the corpus, or folders, files and lists.

use crate::Fallible;
use crate::answers::Answers;
use crate::corpus::{self, Part};
use crate::files::{self, cannot};
use std::path::{Path, PathBuf};

const MODEL_EXTENSIONS: [&str; 3] = ["bp", "bch", "nl"];

pub struct Model {
    pub name: String,
    pub path: PathBuf,
    pub answers: Option<Answers>,
}

impl Model {
    fn at(path: PathBuf) -> Fallible<Self> {
        let answer_file = path.with_extension("json");
        let answers = if answer_file.exists() {
            Some(
                serde_json::from_str(&files::read(&answer_file)?)
                    .map_err(cannot("read", &answer_file))?,
            )
        } else {
            None
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, path, answers })
    }
}

#[derive(clap::Args)]
pub struct Selection {
    /// Folders, model files (.bp, .bch, .nl), or lists (.txt) with a model in each line [default: the corpus]
    #[arg(conflicts_with_all = ["part", "seed"])]
    paths: Vec<PathBuf>,
    /// The part of the corpus
    #[arg(long, value_enum, default_value_t = Part::Tuning)]
    part: Part,
    /// Draws other coefficients for the corpus
    #[arg(long, default_value_t = corpus::USUAL_SEED)]
    seed: u64,
    /// The folder of the models that a list names [default: that of the list]
    #[arg(long, value_name = "FOLDER", requires = "paths")]
    from: Option<PathBuf>,
    /// Keeps the models whose names contain one of these
    #[arg(long, value_name = "TEXT,…", value_delimiter = ',')]
    only: Vec<String>,
}

impl Selection {
    pub fn models(&self) -> Fallible<Vec<Model>> {
        let mut models =
            if self.paths.is_empty() { of_corpus(self.part, self.seed)? } else { Vec::new() };
        for path in &self.paths {
            for file in model_files(path, self.from.as_deref())? {
                models.push(Model::at(file)?);
            }
        }
        if !self.only.is_empty() {
            models.retain(|model| self.only.iter().any(|text| model.name.contains(text)));
        }
        if models.is_empty() {
            return Err("no model has such a name".into());
        }
        Ok(models)
    }
}

/// The files stay after the run, so that a model with a finding can be looked into.
pub fn of_corpus(part: Part, seed: u64) -> Fallible<Vec<Model>> {
    let folder = files::scratch().join(format!("corpus-{seed}"));
    corpus::write(part, seed, &folder)?.into_iter().map(Model::at).collect()
}

fn model_files(path: &Path, listed_from: Option<&Path>) -> Fallible<Vec<PathBuf>> {
    let metadata = path.metadata().map_err(cannot("read", path))?;
    let found = if metadata.is_dir() {
        in_folder(path).map_err(cannot("read", path))?
    } else if is_a_model(path) {
        vec![path.to_owned()]
    } else if path.extension().is_some_and(|extension| extension == "txt") {
        in_list(path, listed_from.or(path.parent()).unwrap_or(path))?
    } else {
        return Err(format!(
            "`{}` is no folder, model (.bp, .bch, .nl) or list (.txt)",
            path.display()
        ));
    };
    if found.is_empty() {
        return Err(format!("`{}` has no model", path.display()));
    }
    Ok(found)
}

fn is_a_model(path: &Path) -> bool {
    path.is_file()
        && path.extension().is_some_and(|own| MODEL_EXTENSIONS.iter().any(|known| own == *known))
}

fn in_folder(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let paths = folder.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| is_a_model(path));
    paths.sort();
    Ok(paths)
}

fn in_list(list: &Path, folder: &Path) -> Fallible<Vec<PathBuf>> {
    let find = |name: &str| {
        let extended = MODEL_EXTENSIONS.map(|extension| folder.join(format!("{name}.{extension}")));
        std::iter::once(folder.join(name)).chain(extended).find(|path| is_a_model(path)).ok_or_else(
            || {
                format!(
                    "`{}` names `{name}`, which is no model in `{}`: see `--from`",
                    list.display(),
                    folder.display()
                )
            },
        )
    };
    let text = files::read(list)?;
    let names =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    names.map(find).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_models_of_a_folder_and_refuses_other_paths() {
        let package = Path::new(env!("CARGO_MANIFEST_DIR"));
        let found = model_files(&package.join("models"), None).unwrap();
        assert!(found.contains(&package.join("models").join("cyclic.bch")));
        for (path, complaint) in
            [("src", "has no model"), ("Cargo.toml", "is no folder"), ("absent.bp", "cannot read")]
        {
            assert!(model_files(&package.join(path), None).unwrap_err().contains(complaint));
        }
    }
}

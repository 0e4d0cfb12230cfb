//! The built-in models. Each family is a function that writes a model of a given size, with coefficients
//! drawn from a seed, together with what is known of its answer.

mod chemistry;
mod circuits;
mod draw;
mod families;
mod fits;
mod kinematics;
mod known;
mod networks;
mod power;

use crate::answers::Answers;
use crate::{Fallible, files};
use draw::Draw;
use families::{CLASSES, Family};
use std::path::{Path, PathBuf};

pub const USUAL_SEED: u64 = 1;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    /// Two thirds of the families, to work with
    Tuning,
    /// The other third, only to confirm a finished change
    SetAside,
    /// The first model of each family for tuning
    Quick,
    /// Every model
    All,
}

impl Part {
    fn families(self) -> impl Iterator<Item = &'static Family> {
        let with_places = CLASSES.into_iter().flat_map(|class| class.iter().enumerate());
        with_places
            .filter(move |(place, _)| self.has_the_family_at(*place))
            .map(|(_, family)| family)
    }

    fn has_the_family_at(self, place_in_class: usize) -> bool {
        let is_set_aside = place_in_class % 3 == 2;
        match self {
            Self::Tuning | Self::Quick => !is_set_aside,
            Self::SetAside => is_set_aside,
            Self::All => true,
        }
    }
}

#[derive(Debug, PartialEq)]
struct Instance {
    text: String,
    answers: Answers,
}

/// Each model with its name.
fn generate(part: Part, seed: u64) -> Vec<(String, Instance)> {
    let mut instances = Vec::new();
    for family in part.families() {
        let sizes = if part == Part::Quick { &family.sizes[..1] } else { family.sizes };
        for &size in sizes {
            let name = format!("{}-{size}", family.name);
            let instance = (family.generate)(&mut Draw::new(seed, &name), size);
            instances.push((name, instance));
        }
    }
    instances
}

/// Writes `NAME.bp` and `NAME.json` for each model, and returns the paths of the former.
pub fn write(part: Part, seed: u64, folder: &Path) -> Fallible<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for (name, Instance { text, answers }) in generate(part, seed) {
        let path = folder.join(format!("{name}.bp"));
        // The texts are indented as the Rust around them is.
        files::write(&path, &(text.replace("\n        ", "\n") + "\n"))?;
        let answer_file = path.with_extension("json");
        let json = serde_json::to_string(&answers).map_err(files::cannot("write", &answer_file))?;
        files::write(&answer_file, &json)?;
        paths.push(path);
    }
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    fn names(part: Part) -> BTreeSet<String> {
        generate(part, USUAL_SEED).into_iter().map(|(name, _)| name).collect()
    }

    #[test]
    fn has_sixty_models_in_thirty_families() {
        assert!(names(Part::All).len() >= 60);
        assert!(Part::All.families().count() >= 30);
        assert_eq!(
            names(Part::All).len(),
            generate(Part::All, USUAL_SEED).len(),
            "a name is used twice"
        );
    }

    #[test]
    fn sets_a_third_aside_from_each_class_and_keeps_the_quick_part_out_of_it() {
        assert!(CLASSES.iter().all(|class| class.len() >= 3));
        assert!(Part::SetAside.families().count() >= 10);
        assert!(names(Part::SetAside).is_disjoint(&names(Part::Tuning)));
        assert!(names(Part::Quick).is_subset(&names(Part::Tuning)));
    }

    #[test]
    fn the_seed_alone_decides_each_model() {
        let all = generate(Part::All, 7);
        assert_eq!(all, generate(Part::All, 7));
        assert!(generate(Part::Quick, 7).iter().all(|model| all.contains(model)));
        assert!(
            all.iter().zip(generate(Part::All, 8)).all(|(own, other)| own.1.text != other.1.text)
        );
    }

    #[test]
    fn each_model_loads_and_knows_part_of_its_answer() {
        for (name, Instance { text, answers }) in generate(Part::All, USUAL_SEED) {
            let model = boxprune::Loader::text(&text)
                .load()
                .unwrap_or_else(|error| panic!("{name}: {error}"));
            assert!(answers.optimum.is_some() || !answers.solutions.is_empty(), "{name}");
            let mut points = answers.solutions.iter().chain(&answers.excluded);
            assert!(points.all(|point| point.len() == model.variables().len()), "{name}");
        }
    }
}

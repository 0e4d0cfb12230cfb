//! A side that builds each model with the macro, and so runs generated code.

use crate::answers::Answers;
use crate::selection::Model;
use crate::user_crate::UserCrate;
use crate::{Fallible, files};
use std::path::{Path, PathBuf};

pub struct ThroughTheMacro(UserCrate);

impl ThroughTheMacro {
    /// `name` tells the source from any other.
    pub fn new(name: &str, source: &Path) -> Fallible<Self> {
        UserCrate::new(&format!("boxprune-macro-{name}"), source).map(Self)
    }

    /// A program that prints the model's report as the command would. To build the same model again costs next to nothing.
    pub fn build(&self, model: &Model, limit: u32) -> Fallible<PathBuf> {
        let path = std::path::absolute(&model.path).map_err(files::cannot("find", &model.path))?;
        let statements = match path.extension().and_then(|extension| extension.to_str()) {
            Some("bp") => files::read(&path)?,
            Some("bch" | "mbx") => format!("include {:?};", path.to_string_lossy()),
            _ => return Err(format!("the macro cannot read `{}`", path.display())),
        };
        self.0.build(&program(
            &statements,
            model.answers.as_ref().unwrap_or(&Answers::default()),
            limit,
        ))
    }
}

fn program(statements: &str, answers: &Answers, limit: u32) -> String {
    let setting = |(option, value): (&str, f64)| {
        format!(".{}({value:?})", option.trim_start_matches('-').replace('-', "_"))
    };
    let settings: String = answers.options().into_iter().map(setting).collect();
    let search = answers.subcommand();
    format!(
        "fn main() -> Result<(), boxprune::Error> {{
    let model = boxprune::constraints! {{
{statements}
    }};
    let limit = std::time::Duration::from_secs({limit});
    let solver = boxprune::Solver::new().threads(1).time_limit(limit){settings};
    println!(\"{{}}\", solver.{search}(&model)?.to_json());
    Ok(())
}}
"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_has_the_settings_and_the_search_of_its_answers() {
        let answers = Answers {
            relative_gap: Some(1e-3),
            ..serde_json::from_str(r#"{"optimum": ["1", "2"]}"#).unwrap()
        };
        let text = program("var x; minimize x^2;", &answers, 7);
        assert!(text.contains("from_secs(7)") && text.contains(".relative_gap(0.001);"), "{text}");
        assert!(text.contains("solver.optimize(&model)"), "{text}");
    }
}

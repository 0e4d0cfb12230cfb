//! One side of a comparison: a build of the command, with its options and environment.

use crate::finding::Finding;
use crate::finding::Severity::{Failed, Unfinished};
use crate::report::Report;
use crate::selection::Model;
use crate::through_the_macro::ThroughTheMacro;
use crate::{Fallible, build, files};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const WORKING_TREE: &str = ".";

const STOPPED_EXIT_CODE: i32 = 1;
const BAD_INPUT_EXIT_CODE: i32 = 2;

/// A side as it is written: `[NAME=VALUE]… [PROGRAM] [OPTION]…`.
#[derive(Debug, PartialEq)]
struct Description {
    environment: Vec<(String, String)>,
    program: String,
    options: Vec<String>,
}

impl Description {
    fn parse(text: &str) -> Fallible<Self> {
        let words =
            shell_words::split(text).map_err(|error| format!("in the side `{text}`: {error}"))?;
        let mut words = words.into_iter().peekable();
        let mut environment = Vec::new();
        while let Some((name, value)) = words.peek().and_then(|word| assignment(word)) {
            environment.push((name, value));
            words.next();
        }
        let program = words.next_if(|word| !word.starts_with('-')).unwrap_or(WORKING_TREE.into());
        Ok(Self { environment, program, options: words.collect() })
    }
}

fn assignment(word: &str) -> Option<(String, String)> {
    let (name, value) = word.split_once('=')?;
    let is_a_name = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    is_a_name.then(|| (name.into(), value.into()))
}

fn find_or_build(program: &str) -> Fallible<PathBuf> {
    if program == WORKING_TREE {
        build::working_tree()
    } else if Path::new(program).is_file() {
        // A bare name would be looked up in `PATH`.
        Ok(Path::new(".").join(program))
    } else {
        let commit = build::commit_of(program)
            .map_err(|_| format!("`{program}` is neither a file nor a git revision"))?;
        build::commit(&commit)
    }
}

enum Program {
    Command(PathBuf),
    Macro(ThroughTheMacro),
}

impl Program {
    fn of(Description { program, options, .. }: &Description) -> Fallible<Self> {
        let Some(revision) = program.strip_prefix("macro:") else {
            return find_or_build(program).map(Self::Command);
        };
        if let Some(option) = options.first() {
            return Err(format!("`{program}` takes no option, but has `{option}`"));
        }
        if revision == WORKING_TREE {
            return ThroughTheMacro::new("working-tree", files::checkout()).map(Self::Macro);
        }
        let commit =
            build::commit_of(revision).map_err(|_| format!("`{revision}` is no git revision"))?;
        ThroughTheMacro::new(&commit, &build::source_of(&commit)?).map(Self::Macro)
    }
}

pub struct Side {
    description: Description,
    program: Program,
    limit: u32,
}

impl Side {
    /// Builds the program if need be. `limit` is the seconds that one run may take.
    pub fn prepare(text: &str, limit: u32) -> Fallible<Self> {
        let description = Description::parse(text)?;
        let program = Program::of(&description)?;
        Ok(Self { description, program, limit })
    }

    pub fn run(&self, model: &Model) -> Result<Report, Finding> {
        match &self.program {
            Program::Command(program) => self.run_the_command(program, model),
            Program::Macro(builder) => {
                let built =
                    builder.build(model, self.limit).map_err(|error| Failed.because(error))?;
                report_in(&output_of(
                    Command::new(built).envs(self.description.environment.iter().cloned()),
                )?)
            }
        }
    }

    fn run_the_command(&self, program: &Path, model: &Model) -> Result<Report, Finding> {
        // The command refuses a model that is for another subcommand, so without answers each is tried.
        let subcommands = match &model.answers {
            Some(answers) => vec![answers.subcommand()],
            None => vec!["solve", "optimize", "prove"],
        };
        let mut refusals = Vec::new();
        for subcommand in subcommands {
            let output = output_of(&mut self.command(program, subcommand, model))?;
            if output.status.code() != Some(BAD_INPUT_EXIT_CODE) {
                return report_in(&output);
            }
            refusals.push(complaint_in(&output));
        }
        refusals.dedup();
        Err(Failed.because(refusals.join("; ")))
    }

    fn command(&self, program: &Path, subcommand: &str, model: &Model) -> Command {
        let Description { environment, options, .. } = &self.description;
        let mut defaults = vec![("--threads", 1.0), ("--time-limit", self.limit.into())];
        defaults.extend(model.answers.iter().flat_map(|answers| answers.options()));
        // The command refuses an option that is given twice, and the side's own should win.
        defaults.retain(|(name, _)| {
            !options.iter().any(|option| option.split('=').next() == Some(name))
        });

        let mut command = Command::new(program);
        command.envs(environment.iter().cloned());
        command.args([subcommand, "--json"]).arg(&model.path).args(options);
        command.args(defaults.iter().map(|(name, value)| format!("{name}={value}")));
        command
    }
}

fn output_of(command: &mut Command) -> Result<Output, Finding> {
    command.output().map_err(|error| {
        Failed.because(format!("cannot run `{}`: {error}", command.get_program().display()))
    })
}

fn report_in(output: &Output) -> Result<Report, Finding> {
    if !output.stdout.is_empty() {
        serde_json::from_slice(&output.stdout)
            .map_err(|error| Failed.because(format!("the output is no report: {error}")))
    } else if output.status.code() == Some(STOPPED_EXIT_CODE)
        && complaint_in(output).contains("time limit")
    {
        // The limit came before the model was compiled.
        Err(Unfinished.because(complaint_in(output)))
    } else {
        Err(Failed.because(format!("no report, and {}. {}", output.status, complaint_in(output))))
    }
}

/// The first paragraph of standard error, in one line.
fn complaint_in(output: &Output) -> String {
    let text = String::from_utf8_lossy(&output.stderr);
    let lines = text.trim().lines().take_while(|line| !line.is_empty()).take(2);
    lines.map(str::trim).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answers::Answers;

    #[test]
    fn a_side_has_variables_a_program_and_options() {
        let expected = Description {
            environment: vec![("A".into(), "b=c".into())],
            program: "my builds/a=b".into(),
            options: vec!["--param".into(), "n=3".into()],
        };
        assert_eq!(Description::parse("A=b=c 'my builds/a=b' --param n=3"), Ok(expected));
        assert_eq!(Description::parse("--strategy=hc4").unwrap().program, WORKING_TREE);
        assert!(Description::parse("'open").is_err());
    }

    #[test]
    fn the_options_of_a_side_replace_those_of_the_harness() {
        let description = Description::parse("--threads 2 --precision=0.1").unwrap();
        let side = Side { description, program: Program::Command("boxprune".into()), limit: 5 };
        let model =
            Model { name: "m".into(), path: "m.bp".into(), answers: Some(Answers::default()) };
        let command = side.command(Path::new("boxprune"), "solve", &model);
        let expected =
            ["solve", "--json", "m.bp", "--threads", "2", "--precision=0.1", "--time-limit=5"];
        assert_eq!(command.get_args().collect::<Vec<_>>(), expected);
    }
}

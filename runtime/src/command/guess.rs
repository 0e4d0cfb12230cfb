//! The option `--guess`.

use crate::Fallible;
use clap::Args;

/// A value or none for each variable.
type Point = Vec<Option<f64>>;

#[derive(Args)]
pub struct Guess {
    /// A starting value. An array takes a list with commas, or one value for all. In a search, naming a variable again starts another guess
    #[arg(long = "guess", value_name = "NAME=VALUE", value_parser = named_values)]
    values: Vec<(String, Vec<f64>)>,
}

impl Guess {
    /// The guesses, for a model with these variables.
    pub fn points(&self, variables: &[String]) -> Fallible<Vec<Point>> {
        let mut points: Vec<Point> = Vec::new();
        for (name, values) in &self.values {
            let elements = elements_of(name, variables);
            if elements.is_empty() {
                return Err(format!(
                    "`--guess` names `{name}`, but the model has no such variable"
                )
                .into());
            } else if values.len() != 1 && values.len() != elements.len() {
                let (given, wanted) = (values.len(), elements.len());
                return Err(format!(
                    "`--guess` gives `{name}` {given} values, but it has {wanted}"
                )
                .into());
            }

            let has_room = |point: &mut Point| elements.iter().all(|&at| point[at].is_none());
            let mut point = points.pop_if(has_room).unwrap_or_else(|| vec![None; variables.len()]);
            for (&at, &value) in elements.iter().zip(values.iter().cycle()) {
                point[at] = Some(value);
            }
            points.push(point);
        }
        Ok(points)
    }

    /// The one guess, in which every variable may be left out.
    pub fn only_point(&self, variables: &[String]) -> Fallible<Point> {
        let mut points = self.points(variables)?;
        if points.len() > 1 {
            return Err("`verify` takes one guess, but `--guess` names a variable twice".into());
        }
        Ok(points.pop().unwrap_or_else(|| vec![None; variables.len()]))
    }
}

/// The positions of a variable, of the elements of an array, or of the parts of a complex unknown.
fn elements_of(name: &str, variables: &[String]) -> Vec<usize> {
    if let Some(position) = variables.iter().position(|own| own == name) {
        return vec![position];
    }
    let is_a_part =
        |own: &str| own.strip_prefix(name).is_some_and(|rest| rest.starts_with(['[', '.']));
    (0..variables.len()).filter(|&position| is_a_part(&variables[position])).collect()
}

/// The name of an `.nl` file's variable may have a `=` in it, so the last one counts.
fn named_values(text: &str) -> Result<(String, Vec<f64>), String> {
    let (name, values) = text.rsplit_once('=').ok_or("expected NAME=VALUE")?;
    let number = |text: &str| {
        let value = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| format!("`{text}` is not a finite number"))
    };
    Ok((name.trim().to_owned(), values.split(',').map(number).collect::<Result<_, _>>()?))
}

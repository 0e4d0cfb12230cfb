//! The ten lines of counts that start an `.nl` file. They are text in the binary format too.

use super::budget::{Budget, TOO_LARGE};
use super::reader::{Fault, Read};
use crate::limits;
use crate::syntax::nl_start::{LINES, split, starts_one, words};
use std::array::from_fn;
use std::ops::Range;

/// The counts that each line after the first must have. Later versions of the format have added others.
const LEAST_COUNTS: [usize; LINES - 1] = [3, 2, 2, 2, 2, 2, 2, 2, 5];
/// No line has so many words that mean anything.
const MOST_WORDS: usize = 16;
const REWRITE: &str = "write the file again from its model";

/// What the first lines of an `.nl` file say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NlHeader {
    /// The words of the first line without the format's letter. A `.sol` file repeats them.
    pub options: Vec<String>,
    /// The number of variables.
    pub variables: usize,
    /// The number of algebraic constraints.
    pub constraints: usize,
    /// The number of objectives.
    pub objectives: usize,
    pub(super) logical_constraints: usize,
    pub(super) defined_variables: usize,
    /// The entries of the constraints' linear parts, and of the objectives'.
    pub(super) entries: [usize; 2],
    /// The length of the longest name of a constraint or an objective, and of a variable.
    pub(super) longest_names: [usize; 2],
    pub(super) integers: Vec<Range<usize>>,
    pub(super) is_big_endian: bool,
    /// The comment of the second line has SCIP's word for the constraints, and no variable is defined.
    pub(super) is_of_scip: bool,
}

impl NlHeader {
    /// The header of a file, if it is a sound one of an `.nl` file.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let (text, _) = split(bytes);
        starts_one(&text).then(|| Self::read(&text).ok()).flatten().map(|(header, _)| header)
    }

    /// Also returns the bytes of each line.
    pub(super) fn read(text: &str) -> Read<(Self, Vec<Range<usize>>)> {
        let mut lines: Vec<Range<usize>> = Vec::new();
        let mut counts: Vec<Vec<usize>> = Vec::new();
        for (index, line) in text.split_inclusive('\n').take(LINES).enumerate() {
            let start = lines.last().map_or(0, |last| last.end);
            let place = start..start + line.len();
            if index > 0 && line.ends_with('\n') {
                let own = words(line)
                    .take(MOST_WORDS)
                    .map(|word| word.parse::<u32>().ok().map(|count| count as usize));
                let own = own
                    .collect::<Option<Vec<_>>>()
                    .filter(|own| own.len() >= LEAST_COUNTS[index - 1]);
                let message =
                    format!("this line of the header needs {} counts", LEAST_COUNTS[index - 1]);
                counts.push(own.ok_or_else(|| Fault::new(place.clone(), message, REWRITE))?);
            }
            lines.push(place);
        }
        if counts.len() < LINES - 1 {
            return Err(Fault::cut_short(text.len(), "its header"));
        }

        // Lines count from 1 here, as in Gay's tables.
        let place_of = |line: usize| lines[line - 1].clone();
        let counts_of = |line: usize| &counts[line - 2];
        let count = |line: usize, at: usize| counts_of(line).get(at).copied().unwrap_or(0);
        // The third count of line 5 came with the three of line 7 that tell of nonlinear integers.
        if counts_of(5).len() > 2 && counts_of(7).len() < 5 {
            let message = "this line of the header needs 5 counts".to_owned();
            return Err(Fault::new(place_of(7), message, REWRITE));
        }
        let [variables, constraints, objectives, _, _, logical_constraints] =
            from_fn(|at| count(2, at));
        let [in_constraints, in_objectives, in_both] = from_fn(|at| count(5, at));
        let [
            binary,
            linear_integers,
            integers_in_both,
            integers_in_constraints,
            integers_in_objectives,
        ] = from_fn(|at| count(7, at));
        let byte_order = count(6, 2);

        // Variables are sorted into four groups, each with its integers last. `in_objectives` includes the second
        // group, unless the third is empty.
        let groups = [
            // Nonlinear in constraints and objectives; in constraints alone; in objectives alone; linear.
            (in_both, integers_in_both),
            (in_constraints, integers_in_constraints),
            (in_objectives.max(in_constraints), integers_in_objectives),
            (variables, binary + linear_integers),
        ];
        let integers = groups
            .iter()
            .map(|&(end, count)| Some(end.checked_sub(count)?..end).filter(|_| end <= variables));
        let too_many = || {
            Fault::new(
                place_of(7),
                "there are not so many variables of these kinds".to_owned(),
                REWRITE,
            )
        };
        let defined_variables = (0..5).map(|at| count(10, at)).sum();
        let header = Self {
            options: words(&text[1..lines[0].end]).take(MOST_WORDS).map(str::to_owned).collect(),
            variables,
            constraints,
            objectives,
            logical_constraints,
            defined_variables,
            entries: [count(8, 0), count(8, 1)],
            longest_names: [count(9, 0), count(9, 1)],
            integers: integers.collect::<Option<Vec<_>>>().ok_or_else(too_many)?,
            is_big_endian: byte_order == 2 || (byte_order == 0 && cfg!(target_endian = "big")),
            is_of_scip: text[place_of(2)].contains("algcons") && defined_variables == 0,
        };
        Ok((header, lines))
    }

    pub(super) fn is_integer(&self, variable: usize) -> bool {
        self.integers.iter().any(|range| range.contains(&variable))
    }

    /// Refuses what cannot be solved, and counts that a body of so many bytes cannot meet.
    pub(super) fn check(&self, lines: &[Range<usize>], body: usize) -> Read<()> {
        let refusal = |message: String, help| Err(Fault::new(lines[1].clone(), message, help));
        let items =
            self.variables + self.constraints + self.logical_constraints + self.defined_variables;
        if self.objectives > 1 {
            let help = "keep one active, and make the others constraints or weighted terms of it";
            refusal(
                format!(
                    "several objectives are not supported, and this model has {}",
                    self.objectives
                ),
                help,
            )
        } else if self.variables > limits::VARIABLES {
            refusal(
                format!("a model may have at most {} variables", limits::VARIABLES),
                "make it smaller",
            )
        } else if items > body {
            let message = format!(
                "the header claims {items} variables and constraints, but only {body} bytes follow it"
            );
            refusal(message, "the file is cut short or damaged: write it again")
        } else {
            // Room is made for each constraint before it is read, and each has at least two sides and a comparison.
            let constraints = self.constraints as u64 + self.logical_constraints as u64;
            let least = 3 * constraints + self.defined_variables as u64;
            Budget::default().spend(least).or_else(|message| refusal(message, TOO_LARGE))
        }
    }
}

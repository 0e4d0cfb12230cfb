//! Serialises values under their variables' names: `q[0]`, `q[1]` as a list, and `z.re`, `z.im` as a map.

use super::named::Named;
use serde::{Serialize, Serializer};

/// An array of complex unknowns has nine levels at most. Only a stored report can have a longer name.
const DEEPEST: usize = 16;

/// Values, each with the rest of its name below some level.
struct Fields<'a, T> {
    entries: Vec<(&'a str, &'a T)>,
    depth: usize,
}

impl<'a, T: Copy> Fields<'a, T> {
    fn of<F>(named: &'a Named<T, F>) -> Self {
        let names = named.names.iter().map(String::as_str);
        Self { entries: names.zip(named.with_outputs()).collect(), depth: 0 }
    }
}

impl<'a, T> Fields<'a, T> {
    /// The first step of a name, such as `q`, `[1]` or `.re`.
    fn step(&self, name: &'a str) -> &'a str {
        let next = name.match_indices(['[', '.']).find(|(at, _)| *at > 0 && self.depth < DEEPEST);
        next.map_or(name, |(at, _)| &name[..at])
    }

    /// Each step, and what lies below it.
    fn children(&self) -> Vec<(&'a str, Self)> {
        let child = |group: &[(&'a str, &'a T)]| {
            let step = self.step(group[0].0);
            let entries: Vec<_> =
                group.iter().map(|&(name, value)| (&name[step.len()..], value)).collect();
            (step, Self { entries, depth: self.depth + 1 })
        };
        let are_together =
            |a: &(&'a str, _), b: &(&'a str, _)| a.0 != b.0 && self.step(a.0) == self.step(b.0);
        self.entries.chunk_by(are_together).map(child).collect()
    }
}

impl<T: Serialize> Serialize for Fields<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let children = || self.children().into_iter();
        match self.entries[..] {
            [("", value)] => value.serialize(serializer),
            [(first, _), ..] if first.starts_with('[') => {
                serializer.collect_seq(children().map(|(_, child)| child))
            }
            _ => serializer
                .collect_map(children().map(|(step, child)| (step.trim_start_matches('.'), child))),
        }
    }
}

impl<T: Serialize + Copy, F> Serialize for Named<T, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Fields::of(self).serialize(serializer)
    }
}

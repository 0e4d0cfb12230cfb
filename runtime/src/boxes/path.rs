//! A branch of a curve, as plain data.

use boxprune_kernel::Interval;

/// Points in order along a curve. A *stretch* goes from each to the next, and on a closed path from the last to the first.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Path {
    pub closed: bool,
    /// Each has a value for each variable.
    pub points: Vec<Vec<f64>>,
    /// For each stretch.
    pub proved: Vec<bool>,
    /// For each point, if the model has any. They are added last.
    pub outputs: Vec<Vec<Interval>>,
}

impl Path {
    /// Joins open paths, by stretches without a proof, wherever two of their ends `meet`. An open one starts at its lesser end.
    pub fn joined(paths: Vec<Self>, mut meet: impl FnMut(&[f64], &[f64]) -> bool) -> Vec<Self> {
        let mut waiting = paths;
        let mut joined = Vec::new();
        while !waiting.is_empty() {
            let mut path = waiting.remove(0);
            if !path.closed {
                for _ in 0..2 {
                    path.extend(&mut waiting, &mut meet);
                    path.reverse();
                }
                if path.points.len() > 2 && meet(path.first(), path.last()) {
                    path.closed = true;
                    path.proved.push(false);
                } else if path.last() < path.first() {
                    path.reverse();
                }
            }
            joined.push(path);
        }
        joined
    }

    /// Takes those of some others that follow its last point.
    fn extend(&mut self, others: &mut Vec<Self>, meet: &mut impl FnMut(&[f64], &[f64]) -> bool) {
        let mut follows = |own: &Self, other: &Self| {
            !other.closed && (meet(own.last(), other.first()) || meet(own.last(), other.last()))
        };
        while let Some(index) = others.iter().position(|other| follows(self, other)) {
            let mut next = others.remove(index);
            let distance =
                |end: &[f64]| end.iter().zip(self.last()).map(|(a, b)| (a - b).abs()).sum::<f64>();
            if distance(next.last()) < distance(next.first()) {
                next.reverse();
            }
            self.points.append(&mut next.points);
            self.proved.push(false);
            self.proved.append(&mut next.proved);
        }
    }

    fn first(&self) -> &[f64] {
        &self.points[0]
    }

    fn last(&self) -> &[f64] {
        &self.points[self.points.len() - 1]
    }

    fn reverse(&mut self) {
        self.points.reverse();
        self.proved.reverse();
    }

    /// Whether one from a stored report makes sense, for a model of so many variables and outputs.
    pub fn fits(&self, variables: usize, outputs: usize) -> bool {
        let is_a_point =
            |own: &Vec<f64>| own.len() == variables && own.iter().all(|value| value.is_finite());
        self.points.len() == self.proved.len() + usize::from(!self.closed)
            && self.points.len() > 1
            && self.outputs.len() == if outputs == 0 { 0 } else { self.points.len() }
            && self.outputs.iter().all(|own| own.len() == outputs)
            && self.points.iter().all(is_a_point)
    }
}

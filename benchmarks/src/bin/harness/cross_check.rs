//! Checks two reports on one model against each other, which needs no known answer.

use crate::report::{Report, ReportedBox};

/// Says why the two cannot both be true, if that is so.
pub fn contradiction(old: &Report, new: &Report) -> Option<String> {
    if let (Some(old_value), Some(new_value)) = (old.objective, new.objective) {
        let is_same_problem = old.equality_tolerance == new.equality_tolerance;
        return (is_same_problem && !old_value.meets(new_value))
            .then(|| format!("the optimum is in {old_value} for old, and in {new_value} for new"));
    }
    if let (Some(old_verdict), Some(new_verdict)) = (old.holds, new.holds) {
        return (old_verdict != new_verdict)
            .then(|| format!("the theorem is {old_verdict} for old, and {new_verdict} for new"));
    }
    if let Some(found) = uncovered_proof(old, new) {
        return Some(format!("old proves a solution in {found}, where new has no box"));
    }
    if let Some(found) = uncovered_proof(new, old) {
        return Some(format!("new proves a solution in {found}, where old has no box"));
    }
    let (old_volume, new_volume) = old.volume.zip(new.volume)?;
    (!old_volume.meets(new_volume))
        .then(|| format!("the volume is in {old_volume} for old, and in {new_volume} for new"))
}

/// A box that holds a solution by `proving`, and meets no box of `covering`.
fn uncovered_proof<'a>(proving: &'a Report, covering: &Report) -> Option<&'a ReportedBox> {
    // Both reports are sorted by position, so a match is sought outward from the last one. Starting
    // from the front each time would take minutes on a region with many boxes.
    let cover = &covering.boxes;
    let mut last_match: usize = 0;
    for proved in proving.boxes.iter().filter(|found| found.claims_a_solution()) {
        let outward = (0..cover.len())
            .flat_map(|step| [Some(last_match + step), last_match.checked_sub(step + 1)]);
        match outward
            .flatten()
            .find(|&index| cover.get(index).is_some_and(|other| other.meets(proved)))
        {
            Some(index) => last_match = index,
            None => return Some(proved),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn sees_a_root_that_either_side_lacks() {
        let both = Report::with_boxes(&[("unique", 1.0, 1.1), ("unique", 2.0, 2.1)]);
        let one = Report::with_boxes(&[("unique", 1.0, 1.1)]);
        assert!(contradiction(&both, &one).unwrap().starts_with("old proves"));
        assert!(contradiction(&one, &both).unwrap().starts_with("new proves"));
        assert!(contradiction(&one, &Report::with_boxes(&[])).is_some());
    }

    #[test]
    fn an_unproved_box_covers_a_root_in_any_order_and_claims_none() {
        let proved = Report::with_boxes(&[("unique", 1.0, 1.1), ("unique", 2.0, 2.1)]);
        let open = Report::with_boxes(&[
            ("unknown", 2.1, 3.0),
            ("unknown", 5.0, 6.0),
            ("pending", 0.0, 1.0),
        ]);
        assert_eq!(contradiction(&proved, &open), None);
    }

    #[test]
    fn sees_optima_volumes_and_verdicts_that_differ() {
        for field in ["objective", "volume"] {
            let within = |bounds: [f64; 2]| Report::with(json!({field: bounds}));
            assert_eq!(contradiction(&within([1.0, 2.0]), &within([2.0, 3.0])), None);
            assert!(contradiction(&within([1.0, 2.0]), &within([2.1, 3.0])).is_some());
        }
        let verdict = |holds| Report::with(json!({"holds": holds}));
        assert!(contradiction(&verdict(true), &verdict(false)).is_some());
    }
}

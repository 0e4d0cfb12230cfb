//! Checks a report against a model's known answers.

use crate::answers::Answers;
use crate::finding::Finding;
use crate::finding::Severity::{Failed, Unfinished, Weak, Wrong};
use crate::number::Bounds;
use crate::report::{Kind, Report};

const USUAL_VOLUME_SLACK: f64 = 0.1;

/// A stopped search must be right too, but it need not have settled anything.
pub fn findings(report: &Report, answers: &Answers) -> Vec<Finding> {
    let mut points = answers.solutions.iter().chain(&answers.excluded);
    let variables = report.variables.len();
    if let Some(point) = points.find(|point| point.len() != variables) {
        let length = point.len();
        return vec![Failed.because(format!(
            "the answers have a point of {length} numbers, for {variables} variables"
        ))];
    }

    let soundness =
        [lost_solution, false_proof, false_inner_box, false_volume, false_optimum, false_verdict];
    let sharpness = [too_few_proofs, too_many_boxes, kept_excluded_point, loose_volume, no_verdict];
    let wrong = soundness.iter().filter_map(|check| check(report, answers));
    let mut findings: Vec<_> = wrong.map(|reason| Wrong.because(reason)).collect();
    if report.is_complete() {
        let weak = sharpness.iter().filter_map(|check| check(report, answers));
        findings.extend(weak.map(|reason| Weak.because(reason)));
    } else {
        findings.push(Unfinished.because(&report.status));
    }
    findings
}

fn lost_solution(report: &Report, answers: &Answers) -> Option<String> {
    // An optimisation drops the solutions that are not the best.
    if report.objective.is_some() {
        return None;
    }
    let lost = answers
        .solutions
        .iter()
        .position(|point| !report.boxes.iter().any(|found| found.holds(point)))?;
    Some(format!("no box holds `solutions[{lost}]`"))
}

fn false_proof(report: &Report, answers: &Answers) -> Option<String> {
    if !answers.exhaustive {
        return None;
    }
    let mut proved = report.boxes.iter().filter(|found| found.claims_a_solution());
    if let Some(empty) =
        proved.find(|found| !answers.solutions.iter().any(|point| found.holds(point)))
    {
        return Some(format!("the proved box {empty} holds no solution"));
    }
    let unique = report.count_of(Kind::Unique);
    let known = answers.solutions.len();
    (unique > known).then(|| format!("{unique} boxes are unique, for {known} solutions"))
}

fn false_inner_box(report: &Report, answers: &Answers) -> Option<String> {
    let inner = || report.boxes.iter().filter(|found| found.kind == Kind::Inner);
    let held = answers.excluded.iter().position(|point| inner().any(|found| found.holds(point)))?;
    Some(format!("an inner box holds `excluded[{held}]`"))
}

fn false_volume(report: &Report, answers: &Answers) -> Option<String> {
    let known = answers.volume?;
    let found = report.volume?;
    (!found.meets(Bounds::around(known)))
        .then(|| format!("the volume is {known}, and not in {found}"))
}

fn false_optimum(report: &Report, answers: &Answers) -> Option<String> {
    let known = answers.optimum?;
    let found = report.objective?;
    // A side that sets another tolerance solves another problem.
    let is_same_problem = report.equality_tolerance == answers.equality_tolerance.unwrap_or(0.0);
    (is_same_problem && !found.meets(known.widened()))
        .then(|| format!("the optimum is in {known}, and not in {found}"))
}

fn false_verdict(report: &Report, answers: &Answers) -> Option<String> {
    let known = answers.verdict?;
    (report.holds? != known).then(|| format!("the theorem is {known}, and not {}", !known))
}

fn too_few_proofs(report: &Report, answers: &Answers) -> Option<String> {
    let proved = report.count_of(Kind::Unique) + report.count_of(Kind::Boundary);
    (proved < answers.proved).then(|| format!("{proved} roots are proved, of {}", answers.proved))
}

fn too_many_boxes(report: &Report, answers: &Answers) -> Option<String> {
    let most = answers.max_boxes?;
    let count = report.boxes.len();
    (count > most).then(|| format!("there are {count} boxes, where {most} would do"))
}

fn kept_excluded_point(report: &Report, answers: &Answers) -> Option<String> {
    let others = || report.boxes.iter().filter(|found| found.kind != Kind::Inner);
    let held =
        answers.excluded.iter().position(|point| others().any(|found| found.holds(point)))?;
    Some(format!("a box holds `excluded[{held}]`"))
}

fn loose_volume(report: &Report, answers: &Answers) -> Option<String> {
    let known = answers.volume?;
    let found = report.volume?;
    let slack = known * answers.volume_slack.unwrap_or(USUAL_VOLUME_SLACK);
    (found.lo() < known - slack || found.hi() > known + slack)
        .then(|| format!("the volume {known} is only bounded by {found}"))
}

fn no_verdict(report: &Report, answers: &Answers) -> Option<String> {
    (answers.verdict.is_some() && report.holds.is_none()).then(|| "the theorem is undecided".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::finding::Severity;
    use serde_json::{Value, json};

    fn severities(report: &Report, answers: &Value) -> Vec<Severity> {
        let answers = serde_json::from_value(answers.clone()).unwrap();
        findings(report, &answers).iter().map(|finding| finding.severity).collect()
    }

    #[test]
    fn sees_a_lost_solution_also_in_a_stopped_search() {
        let answers = json!({"solutions": [["0.1"], [2]]});
        let both = Report::with_boxes(&[("unique", 0.1, 0.1), ("unknown", 1.0, 2.0)]);
        assert_eq!(severities(&both, &answers), []);
        let mut one = Report::with_boxes(&[("unique", 0.1, 0.1), ("unknown", 1.0, 2.0 - 1e-14)]);
        assert_eq!(severities(&one, &answers), [Wrong]);
        one.status = "time_limit".into();
        assert_eq!(severities(&one, &answers), [Wrong, Unfinished]);
    }

    #[test]
    fn sees_a_proof_of_a_root_that_is_none_or_is_proved_twice() {
        let answers = json!({"solutions": [[1]], "exhaustive": true});
        let beside_the_root =
            |other| severities(&Report::with_boxes(&[("unique", 1.0, 1.0), other]), &answers);
        assert_eq!(beside_the_root(("exists", 2.0, 3.0)), [Wrong]);
        assert_eq!(beside_the_root(("unique", 0.9, 1.1)), [Wrong]);
        assert_eq!(beside_the_root(("boundary", 2.0, 3.0)), []);
    }

    #[test]
    fn an_excluded_point_is_wrong_only_in_an_inner_box() {
        let answers = json!({"excluded": [[1]]});
        assert_eq!(severities(&Report::with_boxes(&[("inner", 0.0, 2.0)]), &answers), [Wrong]);
        assert_eq!(severities(&Report::with_boxes(&[("unknown", 0.0, 2.0)]), &answers), [Weak]);
    }

    #[test]
    fn sees_a_false_optimum() {
        let answers = json!({"optimum": ["-inf", "2"]});
        let of = |bounds| severities(&Report::with(json!({"objective": bounds})), &answers);
        assert_eq!(of(json!([1.9, 2.1])), []);
        assert_eq!(of(json!([2.01, 2.1])), [Wrong]);
        assert_eq!(of(json!(["inf", "inf"])), [Wrong]);
    }

    #[test]
    fn tells_a_false_volume_from_a_loose_one() {
        let of =
            |bounds| severities(&Report::with(json!({"volume": bounds})), &json!({"volume": 1}));
        assert_eq!(of([0.95, 1.05]), []);
        assert_eq!(of([0.5, 1.05]), [Weak]);
        assert_eq!(of([1.01, 1.05]), [Wrong]);
    }

    #[test]
    fn tells_a_false_verdict_from_none() {
        let of =
            |holds| severities(&Report::with(json!({"holds": holds})), &json!({"verdict": true}));
        assert_eq!(of(Some(true)), []);
        assert_eq!(of(None), [Weak]);
        assert_eq!(of(Some(false)), [Wrong]);
    }

    #[test]
    fn too_few_proofs_and_too_many_boxes_are_weak() {
        let report = Report::with_boxes(&[("unknown", 0.0, 1.0), ("unknown", 1.0, 2.0)]);
        assert_eq!(severities(&report, &json!({"proved": 1, "max_boxes": 1})), [Weak, Weak]);
    }

    #[test]
    fn refuses_a_point_of_another_length() {
        let report = Report::with_boxes(&[("unique", 1.0, 1.0)]);
        assert_eq!(severities(&report, &json!({"solutions": [[1, 2]]})), [Failed]);
    }
}

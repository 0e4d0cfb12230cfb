//! Random models that combine params, uncertain constants, cases, integers, quantifiers, objectives and unbounded
//! domains. Each is held against its meaning on a grid, and against itself with literals in place of its params.

mod draw;
mod tree;

use crate::samples::{backend, seeds};
use boxprune::*;
use draw::{Draw, VALUES};
use fastrand::Rng;
use tree::{Name, Number, Point, Statement, Term, all_hold, text_of};

const DOMAINS: [[f64; 2]; 6] = [
    [-3.0, 3.0],
    [-3.0, 3.0],
    [0.0, 2.0],
    [-1.0, f64::INFINITY],
    [f64::NEG_INFINITY, 2.0],
    [f64::NEG_INFINITY, f64::INFINITY],
];

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Solve,
    Minimize,
    Maximize,
    /// The variables are constants too then.
    Prove,
}

struct Case {
    goal: Goal,
    /// Each with its domain.
    variables: Vec<(Name, [f64; 2])>,
    params: Vec<(Name, f64)>,
    uncertain: Option<[f64; 2]>,
    statements: Vec<Statement>,
    objective: Term,
}

impl Case {
    fn new(random: &mut Rng) -> Self {
        let mut draw = Draw { random, variables: vec![Name::X], constants: vec![Name::G, Name::H] };
        let goal = draw.one_of(&[
            Goal::Solve,
            Goal::Solve,
            Goal::Solve,
            Goal::Minimize,
            Goal::Maximize,
            Goal::Prove,
        ]);
        draw.variables.extend([Name::Y, Name::K].into_iter().filter(|_| draw.random.u8(..3) == 0));
        let uncertain = (draw.random.u8(..4) == 0)
            .then(|| draw.one_of(&[[-1.0, 1.0], [0.0, 0.5], [-2.0, -1.0], [1.0, 2.0]]));
        draw.constants.extend(uncertain.map(|_| Name::U));

        let mut statements = Vec::new();
        for name in draw.variables.clone() {
            let subject = match draw.random.u8(..4) {
                0 => Term::Sum([Term::Name(name), draw.any_term(1)].into()),
                _ => Term::Name(name),
            };
            let relation = draw.one_of(&["==", "==", "==", "<=", ">"]);
            let relation = if goal == Goal::Prove { "!=" } else { relation };
            statements.push(draw.statement(&subject, relation, 2));
        }
        if goal == Goal::Prove || draw.random.u8(..3) == 0 {
            statements.push(draw.quantified());
        }

        let objective = Term::Sum([Term::Name(Name::X), draw.any_term(2)].into());
        let mut variables: Vec<_> =
            draw.variables.clone().into_iter().map(|name| (name, draw.one_of(&DOMAINS))).collect();
        let mut params = vec![Name::G, Name::H];
        if goal == Goal::Prove {
            params.extend(variables.drain(..).map(|(name, _)| name));
        }
        let params = params.into_iter().map(|name| (name, draw.one_of(&VALUES))).collect();
        Self { goal, variables, params, uncertain, statements, objective }
    }

    /// The model's text, with params or with their literals, and a loader that has their values.
    fn loader(&self, has_params: bool, random: &mut Rng) -> (String, Loader) {
        let mut text = String::new();
        let mut values = Vec::new();
        for &(name, value) in &self.params {
            let name = Term::Name(name).to_string();
            if has_params {
                text += &format!("param {name}; /* {value} */ ");
                values.push((name, Interval::point(value)));
            } else {
                text += &format!("const {name} = {value}; ");
            }
        }
        match self.uncertain {
            Some([lo, hi]) if has_params && random.bool() => {
                text += &format!("param u; /* {lo}..={hi} */ ");
                values.push(("u".to_owned(), Interval::new(lo, hi)));
            }
            Some(ends) => text += &format!("const u in {ends:?}; "),
            None => {}
        }
        for &(name, domain) in &self.variables {
            let keyword = if name == Name::K { "int" } else { "var" };
            text += &format!("{keyword} {} in {domain:?}; ", Term::Name(name));
        }
        text += &text_of(&self.statements);
        match self.goal {
            Goal::Minimize => text += &format!("minimize {};", self.objective),
            Goal::Maximize => text += &format!("maximize {};", self.objective),
            // A model is a theorem only if some quantifier is left in it.
            Goal::Prove => text += "forall s in [0, 1] { s < 2; }",
            Goal::Solve => {}
        }
        if random.u8(..4) == 0 {
            text.insert_str(0, "#![as_written] ");
        }
        let with_value = |loader: Loader, (name, value): (String, _)| loader.param(&name, value);
        let loader = values.into_iter().fold(Loader::text(&text), with_value);
        (text, loader)
    }

    /// Points of the domains, some far out, each with some values of the uncertain constant.
    fn grid(&self) -> Vec<Point> {
        let mut first = [Number(0.0, true); 7];
        for &(name, value) in &self.params {
            first[name as usize].0 = value;
        }
        let near = (-12..=12).map(|quarters| f64::from(quarters) / 4.0);
        let places: Vec<f64> = near.chain([-64.0, -4.0, 4.0, 16.0, 1024.0]).collect();
        let mut axes: Vec<(Name, Vec<f64>)> = Vec::new();
        for &(name, [lo, hi]) in &self.variables {
            let fits = |at: &f64| (lo..=hi).contains(at) && (name != Name::K || at.fract() == 0.0);
            axes.push((name, places.iter().copied().filter(fits).collect()));
        }
        axes.extend(self.uncertain.map(|[lo, hi]| (Name::U, vec![lo, lo.midpoint(hi), hi])));

        axes.into_iter().fold(vec![first], |points, (name, values)| {
            let moved = |mut point: Point, value: f64| {
                point[name as usize].0 = value;
                point
            };
            points
                .iter()
                .flat_map(|&point| values.iter().map(move |&at| moved(point, at)))
                .collect()
        })
    }

    /// The points of the grid at which the test's floats can tell whether they are solutions.
    fn truths(&self) -> Vec<(Point, bool)> {
        let truth = |point: &Point| {
            let has_no_cost = matches!(self.goal, Goal::Solve | Goal::Prove);
            let is_defined = has_no_cost || self.objective.value(point).ok()?.is_some();
            Some(all_hold(&self.statements, point).ok()? && is_defined)
        };
        self.grid().into_iter().filter_map(|point| Some((point, truth(&point)?))).collect()
    }

    fn is_in(&self, solution: &Solution<Untyped>, point: &Point) -> bool {
        let mut pairs = self.variables.iter().zip(solution.bounds());
        pairs.all(|(&(name, _), bound)| bound.contains(point[name as usize].0))
    }

    /// What a proved box claims of the points in it. These models have no root within 10⁻⁹ of the grid but on it.
    fn check_claim(&self, solution: &Solution<Untyped>, truths: &[(Point, bool)], place: &str) {
        let is_tiny = solution.bounds().iter().all(|bound| bound.width() < 1e-9);
        let is_claimed = match solution.kind() {
            Kind::Inner => true,
            Kind::Unique | Kind::Exists => is_tiny,
            _ => false,
        };
        let refuting = truths.iter().find(|(point, holds)| !holds && self.is_in(solution, point));
        assert!(!is_claimed || refuting.is_none(), "{solution:?} holds {refuting:?}\n{place}");
    }
}

enum Answer {
    Report(Report<Untyped>),
    Optimum(Optimum<Untyped>),
    Verdict(Option<bool>),
}

/// How much the checks have had to work on.
#[derive(Debug, Default)]
struct Tally {
    covered_solutions: usize,
    proved_boxes: usize,
    witnesses: usize,
    verdicts: usize,
    compared_models: usize,
}

/// Runs a model, and holds its answer against the grid.
fn checked_answer(
    case: &Case,
    model: &Model<Untyped>,
    solver: &Solver,
    place: &str,
    tally: &mut Tally,
) -> Answer {
    let truths = case.truths();
    let solutions = truths.iter().filter(|(_, holds)| *holds).map(|(point, _)| point);
    tally.covered_solutions += usize::from(solutions.clone().next().is_some());
    match case.goal {
        Goal::Solve => {
            let report = solver.clone().precision(0.1).solve(model).unwrap();
            for point in solutions {
                let mut cover = report.iter().chain(report.pending());
                assert!(cover.any(|own| case.is_in(own, point)), "{point:?} is lost\n{place}");
            }
            report.iter().for_each(|solution| case.check_claim(solution, &truths, place));
            tally.proved_boxes +=
                usize::from(report.iter().any(|own| own.kind().holds_a_solution()));
            Answer::Report(report)
        }
        Goal::Minimize | Goal::Maximize => {
            let optimum = solver.optimize(model).unwrap();
            let best = if case.goal == Goal::Minimize { optimum.value() } else { -optimum.value() };
            for point in solutions {
                let Ok(Some(Number(value, _))) = case.objective.value(point) else { continue };
                let cost = if case.goal == Goal::Minimize { value } else { -value };
                assert!(best.lo() <= cost + 1e-9, "{point:?} beats {optimum}\n{place}");
            }
            optimum.witness().inspect(|witness| case.check_claim(witness, &truths, place));
            tally.witnesses += usize::from(optimum.witness().is_some());
            Answer::Optimum(optimum)
        }
        Goal::Prove => {
            let verdict = solver.prove(model).unwrap().holds();
            assert!(
                truths.iter().all(|(_, holds)| verdict != Some(!holds)),
                "{verdict:?}\n{place}"
            );
            tally.verdicts += usize::from(verdict.is_some());
            Answer::Verdict(verdict)
        }
    }
}

/// What one answer proves, the other must allow.
fn assert_compatible(a: &Answer, b: &Answer, place: &str) {
    match (a, b) {
        (Answer::Report(a), Answer::Report(b)) => {
            for proved in a.iter().filter(|solution| solution.kind().holds_a_solution()) {
                let meets = |other: &Solution<Untyped>| {
                    let mut pairs = proved.bounds().iter().zip(other.bounds());
                    pairs.all(|(own, other)| !own.intersect(*other).is_empty())
                };
                assert!(b.iter().chain(b.pending()).any(meets), "{proved:?} is lost\n{place}");
            }
        }
        (Answer::Optimum(a), Answer::Optimum(b)) => {
            let do_meet = !a.value().intersect(b.value()).is_empty();
            assert!(do_meet || a.witness().is_none(), "{a}\n{b}\n{place}");
        }
        (Answer::Verdict(a), Answer::Verdict(b)) => {
            assert!(a.zip(*b).is_none_or(|(a, b)| a == b), "{place}");
        }
        _ => unreachable!("both are of one case"),
    }
}

/// What the compiler refuses once it sees the numbers.
fn is_about_a_constant(error: &Error) -> bool {
    let causes = ["always false", "is undefined", "that is zero", "rounding hides", "is empty"];
    causes.iter().any(|cause| error.to_string().contains(cause))
}

#[test]
fn a_param_gives_the_solutions_of_its_literal_and_both_are_right() {
    let mut tally = Tally::default();
    for (seed, mut random, _) in seeds(500) {
        let case = Case::new(&mut random);
        let mut answers = Vec::new();
        let mut place = format!("seed {seed}");
        for has_params in [true, false] {
            let (text, loader) = case.loader(has_params, &mut random);
            place += &format!("\n{text}");
            let solver = Solver::new().threads(1).node_limit(60).backend(backend(&mut random));
            match loader.load() {
                Ok(model) => {
                    answers.push(checked_answer(&case, &model, &solver, &place, &mut tally))
                }
                Err(error) => {
                    let is_of_the_text = error.kind() == ErrorKind::Model;
                    assert!(is_of_the_text && is_about_a_constant(&error), "{error}\n{place}");
                }
            }
        }
        if let [with_params, with_literals] = &answers[..] {
            assert_compatible(with_params, with_literals, &place);
            assert_compatible(with_literals, with_params, &place);
            tally.compared_models += 1;
        }
    }
    let Tally { covered_solutions, proved_boxes, witnesses, verdicts, compared_models } = tally;
    assert!(covered_solutions > 300 && compared_models > 200, "{tally:?}");
    assert!(proved_boxes > 150 && witnesses > 100 && verdicts > 80, "{tally:?}");
}

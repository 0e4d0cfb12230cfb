//! Says what has kept a search from its end, going by the smallest boxes that wait. That is where it has been working.

use crate::boxes::{Boxes, Kind, hull_into};
use crate::contract::Context;
use crate::local::Random;
use crate::model::Form;
use crate::proof::Evaluator;
use crate::ranking::Ranking;
use boxprune_kernel::Interval;

/// The boxes that are looked at, and the most of the last pending ones that they are chosen from.
const SAMPLED: usize = 4;
const CANDIDATES: usize = 200;
/// The corners of a box at which a constraint's true range is sampled.
const CORNERS: usize = 32;
/// A variable is named if it keeps this much of the largest share that any has kept, and at most so many are.
const WIDE: f64 = 0.5;
const MOST_NAMED: usize = 5;
/// A range that is less overestimated is as good as intervals usually give.
const OVERESTIMATED: f64 = 3.0;

/// Some lines for people. `None` if no box is pending.
pub(super) fn diagnosis(
    boxes: &Boxes,
    settled: f64,
    evaluator: &mut Evaluator<'_>,
    context: &mut Context<'_>,
) -> Option<String> {
    let last = (0..boxes.len()).rev().take_while(|&index| boxes.get(index).0 == Kind::Pending);
    let mut pending: Vec<_> = last.take(CANDIDATES).map(|index| boxes.bounds(index)).collect();
    let mut whole = context.instance.outer.clone();
    for (own, hull) in whole.iter_mut().zip(hull(&pending)?) {
        *own = if own.is_bounded() { *own } else { hull };
    }
    let size = |bounds: &[Interval]| shares(bounds, &whole).sum::<f64>();
    pending.sort_by(|a, b| size(a).total_cmp(&size(b)));
    pending.truncate(SAMPLED);

    let found = match boxes.iter().filter(|(kind, _)| kind.holds_a_solution()).count() {
        0 => "no solution is proved so far, and the pending boxes may hold some",
        _ => "the pending boxes may hold more solutions",
    };
    let lines = [
        Some(format!("{found}; {} of the search is done", percent(settled))),
        wide_variables(&pending, &whole, &context.structure.names),
        work_in_vain(&pending, evaluator, context),
    ];
    Some(lines.into_iter().flatten().collect::<Vec<_>>().join("\n"))
}

fn hull(boxes: &[&[Interval]]) -> Option<Vec<Interval>> {
    let mut hull = boxes.first()?.to_vec();
    boxes.iter().for_each(|bounds| hull_into(&mut hull, bounds));
    Some(hull)
}

/// The part of each variable's whole width that a box has. An unbounded one has it all.
fn shares(bounds: &[Interval], whole: &[Interval]) -> impl Iterator<Item = f64> {
    let share = |(own, whole): (&Interval, &Interval)| match own.width() {
        0.0 => 0.0,
        width => (width / whole.width()).min(1.0),
    };
    bounds.iter().zip(whole).map(share)
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        ..0.01 => "under 0.01%".to_owned(),
        few @ ..1.0 => format!("{few:.2}%"),
        many => format!("{}%", many.floor()),
    }
}

fn wide_variables(boxes: &[&[Interval]], whole: &[Interval], names: &[String]) -> Option<String> {
    let mut means: Vec<_> = names.iter().map(|name| (0.0, name)).collect();
    for bounds in boxes {
        for ((mean, _), share) in means.iter_mut().zip(shares(bounds, whole)) {
            *mean += share / boxes.len() as f64;
        }
    }
    means.sort_by(|a, b| b.0.total_cmp(&a.0));
    let widest = Some(means.first()?.0).filter(|&share| share > 0.0)?;
    let count = means.partition_point(|own| own.0 >= WIDE * widest);

    let named = means[..count.min(MOST_NAMED)]
        .iter()
        .map(|(share, name)| format!("`{name}` {}", percent(*share)));
    let more = (count > MOST_NAMED).then(|| format!("and {} more", count - MOST_NAMED));
    let list = named.chain(more).collect::<Vec<_>>().join(", ");
    Some(format!("widest in the smallest boxes, as a share of the domain: {list}"))
}

/// The constraint with the most work that goes into overestimation.
fn work_in_vain(
    boxes: &[&[Interval]],
    evaluator: &mut Evaluator<'_>,
    context: &mut Context<'_>,
) -> Option<String> {
    let structure = context.structure;
    let boxes: Vec<_> =
        boxes.iter().filter(|own| own.iter().all(|bound| bound.is_bounded())).collect();
    let mut corner = boxes.first()?.to_vec();
    let mut excesses = Vec::new();
    for form in &structure.constraints {
        // Scalar intervals take several times the work of the lanes.
        context.meter.spend(4 * form.evaluate.work * (CORNERS + 1) * boxes.len()).then_some(())?;
        let own = boxes.iter().map(|bounds| excess(form, bounds, &mut corner, evaluator));
        excesses.push(own.fold(f64::INFINITY, f64::min));
    }

    let work = |index: usize| structure.constraints[index].project.work as f64;
    let overestimated = (0..excesses.len()).filter(|&index| excesses[index] >= OVERESTIMATED);
    let Some(worst) =
        overestimated.greatest_by(|&index| work(index) * excesses[index].min(1e9).ln())
    else {
        return Some("no constraint is much overestimated there, so narrower domains or fewer unknowns help most".to_owned());
    };
    let name = &structure.plan.constraints[worst].name;
    let share = percent(work(worst) / (0..excesses.len()).map(work).sum::<f64>());
    let excess = match excesses[worst] {
        times @ ..1e6 => format!("{times:.0} times"),
        _ => "over a million times".to_owned(),
    };
    Some(format!(
        "most work in vain: constraint `{name}`, with {share} of the operations and a range that is {excess} too wide there; \
         write it with fewer repeated variables, or give a part that repeats a variable of its own"
    ))
}

/// How many times as wide a constraint's enclosure on a box is as its values at some corners. It is 1 where the constraint holds.
fn excess(
    form: &Form,
    bounds: &[Interval],
    corner: &mut [Interval],
    evaluator: &mut Evaluator<'_>,
) -> f64 {
    let enclosure = evaluator.evaluate(form, bounds).0;
    let mut random = Random::default();
    let mut seen = Interval::EMPTY;
    for _ in 0..CORNERS {
        for &variable in &form.variables {
            let own = bounds[variable as usize];
            let value =
                [own.lo(), own.hi(), own.lo(), own.hi(), own.mid()][random.next() as usize % 5];
            corner[variable as usize] = Interval::point(value);
        }
        seen = seen.hull(evaluator.evaluate(form, corner).0);
    }
    let is_open =
        !form.relation.always_holds(enclosure) && !enclosure.is_empty() && !seen.is_empty();
    if is_open { (enclosure.width() / seen.width()).max(1.0) } else { 1.0 }
}

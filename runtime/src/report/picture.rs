//! A report as an SVG picture on two variables.

use super::Report;
use super::outputs::Row;
use crate::boxes::{Kind, Path};
use crate::error::{Error, ErrorKind, check_arithmetic};
use boxprune_kernel::Interval;
use boxprune_kernel::text::printable;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const SIZE: (u32, u32) = (760, 640);
const LEGEND_WIDTH: u32 = 130;
const MARGIN: u32 = 16;
/// The room for the labels of the vertical axis, and for those of the horizontal one.
const LABELS: (u32, u32) = (72, 48);
/// Two ranges get one scale if neither is more than so many times as long as the other.
const ALIKE: f64 = 4.0;
/// More boxes are painted as areas, without outlines, so that the file's size has a bound.
const MOST_OUTLINED: usize = 4_000;
/// A box with fewer pixels on both sides gets a marker, if there are not too many such.
const VISIBLE: i32 = 5;
const MOST_MARKERS: usize = 2_000;

/// From the bottom to the top, in the colours of Okabe and Ito, which colour-blind readers can tell
/// apart.
const LAYERS: [(&str, RGBColor); 4] = [
    ("pending", RGBColor(0xBB, 0xBB, 0xBB)),
    ("inner", RGBColor(0x56, 0xB4, 0xE9)),
    ("unknown", RGBColor(0xE6, 0x9F, 0x00)),
    ("proved", RGBColor(0x00, 0x3A, 0x70)),
];

const BAND: RGBColor = RGBColor(0xB8, 0xCC, 0xE0);

fn layer(kind: Kind) -> usize {
    match kind {
        Kind::Pending => 0,
        Kind::Inner => 1,
        Kind::Unknown => 2,
        Kind::Unique | Kind::Boundary | Kind::Exists => 3,
    }
}

type Pixel = (i32, i32);
type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl<V> Report<V> {
    /// The boxes as an SVG picture, projected on two variables or outputs, with axes and a legend. A root that
    /// is too small to see gets a marker, and each [branch](Self::branches) is a line. Axes of like lengths have the same scale.
    ///
    /// # Errors
    /// If a name is not one of the [`variables`](Self::variables) or the [`outputs`](Self::outputs).
    pub fn to_svg(&self, horizontal: &str, vertical: &str) -> Result<String, Error> {
        check_arithmetic()?;
        let columns = self.outcome.columns();
        let position = |name: &str| {
            columns.iter().position(|own| own == name).ok_or_else(|| {
                Error::new(ErrorKind::Argument, format!("there is no variable `{name}` to draw"))
            })
        };
        let sides = [position(horizontal)?, position(vertical)?];
        let projected = |row: Row<'_>| {
            let side = |at: usize| {
                row.bounds.get(at).copied().unwrap_or_else(|| row.outputs[at - row.bounds.len()])
            };
            (row.label.kind(), sides.map(side))
        };
        let line = |path: &Path| {
            let value = |at: usize, side: usize| {
                let point = &path.points[at];
                point
                    .get(side)
                    .copied()
                    .unwrap_or_else(|| path.outputs[at][side - point.len()].mid())
            };
            let order = (0..path.points.len()).chain(path.closed.then_some(0));
            order.map(|at| (value(at, sides[0]), value(at, sides[1]))).collect::<Vec<_>>()
        };
        // A line has a gap where an output is undefined.
        let lines: Vec<_> = self.outcome.branches.iter().map(line).collect();
        let parts = lines.iter().flat_map(|line| line.split(|(x, y)| x.is_nan() || y.is_nan()));
        svg(
            &self.outcome.rows().map(projected).collect::<Vec<_>>(),
            &parts.collect::<Vec<_>>(),
            [horizontal, vertical],
        )
    }
}

/// The picture of `boxprune sweep`.
#[cfg(feature = "cli")]
pub fn boxes_to_svg(boxes: &[(Kind, [Interval; 2])], names: [&str; 2]) -> Result<String, Error> {
    svg(boxes, &[], names)
}

fn svg(
    boxes: &[(Kind, [Interval; 2])],
    lines: &[&[(f64, f64)]],
    names: [&str; 2],
) -> Result<String, Error> {
    let defined = boxes.iter().filter(|(_, sides)| !sides.iter().any(|own| own.is_empty()));
    let boxes: Vec<_> = defined.map(|&(kind, sides)| (layer(kind), sides)).collect();
    let mut svg = String::new();
    draw(&SVGBackend::with_string(&mut svg, SIZE).into_drawing_area(), &boxes, lines, names)
        .map_err(|error| Error::new(ErrorKind::File, format!("cannot draw the report: {error}")))?;
    Ok(svg)
}

/// The range of an axis: all finite bounds, with a margin.
fn axis(intervals: impl Iterator<Item = Interval>) -> Range<f64> {
    let finite =
        intervals.flat_map(|bound| [bound.lo(), bound.hi()]).filter(|end| end.abs() < 1e300);
    let extent = finite.map(Interval::point).reduce(Interval::hull).unwrap_or(Interval::ZERO);
    let is_a_point = extent.width() <= 1e-7 * extent.magnitude().max(1e-3);
    let margin = if is_a_point { 0.5 * extent.magnitude().max(1.0) } else { 0.06 * extent.width() };
    extent.lo() - margin..extent.hi() + margin
}

/// Where the two ranges are alike, widens one so that a circle is drawn as a circle.
fn with_equal_scales(ranges: [Range<f64>; 2]) -> [Range<f64>; 2] {
    let pixels = [SIZE.0 - MARGIN - LEGEND_WIDTH - LABELS.0, SIZE.1 - 2 * MARGIN - LABELS.1]
        .map(|side| f64::from(side - 1));
    let [width, height] = ranges.each_ref().map(|range| range.end - range.start);
    if width.max(height) > ALIKE * width.min(height) {
        return ranges;
    }
    let scale = (width / pixels[0]).max(height / pixels[1]);
    [0, 1].map(|side| {
        let centre = ranges[side].start.midpoint(ranges[side].end);
        let radius = 0.5 * scale * pixels[side];
        centre - radius..centre + radius
    })
}

/// A tick's value with just the digits that tell it from its neighbours.
fn tick(value: f64, range: &Range<f64>) -> String {
    let step = (range.end - range.start) / 100.0;
    let digits = (value.abs() / step).log10().ceil().clamp(0.0, 16.0) as usize;
    let rounded: f64 = if value.abs() < step {
        0.0
    } else {
        format!("{value:.digits$e}").parse().unwrap_or(value)
    };
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn draw(
    canvas: &Canvas<'_>,
    boxes: &[(usize, [Interval; 2])],
    lines: &[&[(f64, f64)]],
    names: [&str; 2],
) -> Drawn {
    let font = |size: u32| ("sans-serif", size).into_text_style(canvas);
    let [x, y] =
        with_equal_scales([0, 1].map(|side| axis(boxes.iter().map(|(_, bounds)| bounds[side]))));
    canvas.fill(&WHITE)?;
    let mut builder = ChartBuilder::on(canvas);
    builder
        .margin(MARGIN)
        .margin_right(LEGEND_WIDTH)
        .x_label_area_size(LABELS.1)
        .y_label_area_size(LABELS.0);
    let mut chart = builder.build_cartesian_2d(x.clone(), y.clone())?;
    let (x_tick, y_tick) = (|value: &f64| tick(*value, &x), |value: &f64| tick(*value, &y));
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(printable(names[0]))
        .y_desc(printable(names[1]))
        .axis_desc_style(font(20))
        .label_style(font(16))
        .x_labels(8)
        .y_labels(8);
    mesh.x_label_formatter(&x_tick)
        .y_label_formatter(&y_tick)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .draw()?;

    let pixel = |(u, v): (f64, f64)| {
        chart.backend_coord(&(u.clamp(x.start, x.end), v.clamp(y.start, y.end)))
    };
    let mut legend = ((SIZE.0 - LEGEND_WIDTH) as i32 + 16, 24);
    for (index, (name, colour)) in LAYERS.into_iter().enumerate() {
        let own = boxes.iter().filter(|(layer, _)| *layer == index);
        let corners: BTreeSet<_> =
            own.map(|(_, [u, v])| [pixel((u.lo(), v.hi())), pixel((u.hi(), v.lo()))]).collect();
        if corners.is_empty() {
            continue;
        }
        // Lines stand for the proved boxes of curves, which stay only as a pale band beneath.
        let is_a_band = index == layer(Kind::Exists) && !lines.is_empty();
        draw_layer(canvas, &corners, if is_a_band { BAND } else { colour }, boxes.len())?;
        canvas.draw(&Rectangle::new([legend, (legend.0 + 14, legend.1 + 14)], colour.filled()))?;
        canvas.draw(&Text::new(name, (legend.0 + 22, legend.1 + 1), font(18)))?;
        legend.1 += 26;
    }
    for line in lines {
        let pixels: Vec<_> = line.iter().copied().map(pixel).collect();
        canvas.draw(&PathElement::new(pixels, LAYERS[layer(Kind::Exists)].1.stroke_width(2)))?;
    }
    canvas.present()
}

/// `all` is the number of boxes in every layer.
fn draw_layer(
    canvas: &Canvas<'_>,
    corners: &BTreeSet<[Pixel; 2]>,
    colour: RGBColor,
    all: usize,
) -> Drawn {
    let is_small =
        |[first, last]: &&[Pixel; 2]| last.0 - first.0 < VISIBLE && last.1 - first.1 < VISIBLE;
    // Small boxes among many are a curve or an edge, which markers would hide.
    let is_speck = |[first, last]: &&[Pixel; 2]| last.0 - first.0 <= 1 && last.1 - first.1 <= 1;
    let has_markers =
        all <= MOST_MARKERS && corners.iter().filter(is_small).all(|corner| is_speck(&corner));

    if all > MOST_OUTLINED {
        return areas(corners)
            .into_iter()
            .try_for_each(|area| canvas.draw(&Rectangle::new(area, colour.filled())));
    }

    for corner @ &[first, last] in corners {
        if has_markers && is_speck(&corner) {
            canvas.draw(&Circle::new(first, VISIBLE, colour.filled()))?;
            continue;
        }
        let visible = [first, (last.0.max(first.0 + 1), last.1.max(first.1 + 1))];
        canvas.draw(&Rectangle::new(visible, colour.filled()))?;
        if !is_small(&corner) {
            canvas.draw(&Rectangle::new(visible, WHITE.mix(0.6)))?;
        }
    }
    Ok(())
}

/// Few rectangles that cover the same pixels: the runs of each row, grown downward while they repeat.
fn areas(corners: &BTreeSet<[Pixel; 2]>) -> Vec<[Pixel; 2]> {
    let mut rows = vec![vec![false; SIZE.0 as usize + 1]; SIZE.1 as usize + 2];
    for [first, last] in corners {
        let columns = first.0 as usize..last.0.max(first.0 + 1) as usize;
        rows[first.1 as usize..last.1.max(first.1 + 1) as usize]
            .iter_mut()
            .for_each(|row| row[columns.clone()].fill(true));
    }
    let mut areas = Vec::new();
    let mut open = BTreeMap::<(i32, i32), i32>::new();
    for (y, row) in (0..).zip(&rows) {
        let mut next = BTreeMap::new();
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            let span = (x, x + run.len() as i32);
            x = span.1;
            if run[0] {
                next.insert(span, open.remove(&span).unwrap_or(y));
            }
        }
        areas.extend(
            std::mem::replace(&mut open, next)
                .into_iter()
                .map(|((left, right), top)| [(left, top), (right, y)]),
        );
    }
    areas
}

//! Marks in data coordinates, and their drawing as SVG.

use std::ops::Range;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Picture;
use crate::outcome::Error;
use crate::problem::printable;

pub(super) type Point = (f64, f64);

/// Colours that people with any common colour blindness can tell apart (Okabe and Ito 2008).
pub(super) const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub(super) const GREY: RGBColor = RGBColor(150, 150, 150);

const SIZE: (u32, u32) = (640, 440);
const FONT: &str = "sans-serif";

/// Longer lines are thinned to about this many points.
const MOST_POINTS: usize = 2000;

pub(super) enum Shape {
    Lines(Vec<Vec<Point>>),
    /// With their radius in pixels.
    Dots(Vec<Point>, u32),
    Areas(Vec<Vec<Point>>),
    /// Each is centred just above its point.
    Labels(Vec<(Point, String)>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ticks {
    Plain,
    /// The coordinates are logarithms.
    Powers,
    /// The coordinates are negated, so that they grow downwards.
    Downward,
    None,
}

pub(super) struct Axis {
    pub name: String,
    pub range: Range<f64>,
    pub ticks: Ticks,
}

impl Axis {
    /// Spans the finite values, with a margin.
    pub fn around(name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.abs() < 1e300);
        let (least, most) = finite
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let margin = if most - least > 1e-9 * most.abs() {
            0.05 * (most - least)
        } else {
            0.05 * most.abs().max(1.0)
        };
        Self {
            name: printable(name),
            range: least - margin..most + margin,
            ticks: Ticks::Plain,
        }
    }

    fn label(&self, value: f64) -> String {
        match self.ticks {
            Ticks::Plain => crate::problem::rounded(value),
            Ticks::Powers if value.fract() == 0.0 => format!("1e{}", value + 0.0),
            Ticks::Downward if value.fract() == 0.0 => format!("{}", value.abs()),
            _ => String::new(),
        }
    }
}

pub(super) struct Canvas {
    title: &'static str,
    axes: [Axis; 2],
    /// Each with its entry in the legend, which may be empty.
    marks: Vec<(Shape, RGBColor, String)>,
}

fn thinned(line: &[Point]) -> Vec<Point> {
    let kept = line
        .iter()
        .step_by(line.len().div_ceil(MOST_POINTS).max(1))
        .chain(line.last());
    kept.copied()
        .filter(|(x, y)| x.is_finite() && y.is_finite())
        .collect()
}

impl Canvas {
    pub fn new(title: &'static str, x: Axis, y: Axis) -> Self {
        Self {
            title,
            axes: [x, y],
            marks: Vec::new(),
        }
    }

    pub fn add(&mut self, shape: Shape, colour: RGBColor, legend: &str) {
        let is_empty = matches!(&shape, Shape::Lines(list) | Shape::Areas(list) if list.iter().all(Vec::is_empty))
            || matches!(&shape, Shape::Dots(list, _) if list.is_empty());
        if !is_empty {
            self.marks.push((shape, colour, printable(legend)));
        }
    }

    /// A line with a dot at each of its points.
    pub fn add_path(&mut self, points: Vec<Point>, colour: RGBColor, legend: &str) {
        self.add(
            Shape::Dots(
                if points.len() <= 100 {
                    points.clone()
                } else {
                    Vec::new()
                },
                3,
            ),
            colour,
            "",
        );
        self.add(Shape::Lines(vec![points]), colour, legend);
    }

    pub fn finish(self) -> Result<Picture, Error> {
        let mut svg = String::new();
        self.draw(&mut svg)
            .map_err(|error| Error::invalid(format!("the picture could not be drawn: {error}")))?;
        Ok(Picture(svg))
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        let [x, y] = &self.axes;
        area.fill(&WHITE)?;
        let entries: Vec<_> = self
            .marks
            .iter()
            .filter(|mark| !mark.2.is_empty())
            .collect();
        let (area, legend) =
            area.split_vertically(SIZE.1 - 6 - 20 * entries.len().div_ceil(4).min(5) as u32);
        for (k, (_, colour, name)) in (0..).zip(entries) {
            let left = 30 + 150 * (k % 4);
            let top = 20 * (k / 4);
            legend.draw(&Rectangle::new(
                [(left, top + 4), (left + 12, top + 14)],
                colour.filled(),
            ))?;
            legend.draw(&Text::new(
                name.chars().take(20).collect::<String>(),
                (left + 17, top + 4),
                (FONT, 15),
            ))?;
        }
        let mut builder = ChartBuilder::on(&area);
        builder
            .caption(self.title, (FONT, 20))
            .margin(12)
            .margin_right(28)
            .x_label_area_size(42)
            .y_label_area_size(84);
        let mut chart = builder.build_cartesian_2d(x.range.clone(), y.range.clone())?;
        chart
            .configure_mesh()
            .disable_mesh()
            .x_labels(if x.ticks == Ticks::None { 0 } else { 8 })
            .y_labels(8)
            .label_style((FONT, 15))
            .x_desc(&x.name)
            .y_desc(&y.name)
            .x_label_formatter(&|&value| x.label(value))
            .y_label_formatter(&|&value| y.label(value))
            .draw()?;
        let above = TextStyle::from((FONT, 14)).pos(Pos::new(HPos::Center, VPos::Bottom));
        for (shape, colour, name) in &self.marks {
            let stroke = colour.stroke_width(
                if *colour == GREY || (name.is_empty() && matches!(shape, Shape::Lines(_))) {
                    1
                } else {
                    2
                },
            );
            match shape {
                Shape::Lines(lines) => chart.draw_series(
                    lines
                        .iter()
                        .map(|line| PathElement::new(thinned(line), stroke)),
                ),
                Shape::Areas(areas) => chart.draw_series(areas.iter().map(|corners| {
                    Polygon::new(
                        corners.clone(),
                        colour.mix(if name.is_empty() { 1.0 } else { 0.25 }),
                    )
                })),
                Shape::Dots(dots, radius) => {
                    let inside = dots
                        .iter()
                        .filter(|dot| x.range.contains(&dot.0) && y.range.contains(&dot.1));
                    chart.draw_series(inside.map(|&dot| Circle::new(dot, *radius, colour.filled())))
                }
                Shape::Labels(labels) => chart.draw_series(labels.iter().map(|(at, text)| {
                    EmptyElement::at(*at) + Text::new(printable(text), (0, -7), above.clone())
                })),
            }?;
        }
        Ok(area.present()?)
    }
}

//! The two kinds of chart on the page, as SVG.

use anyhow::Result;
use maud::{Markup, PreEscaped, html};
use plotters::prelude::*;
use std::ops::Range;

pub(crate) const WIDTH: u32 = 960;
/// Told apart also with a colour deficiency.
pub(crate) const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0)];
const GREY: RGBColor = RGBColor(110, 110, 110);
const PALE: RGBColor = RGBColor(200, 214, 226);
pub(crate) const FONT: (&str, u32) = ("sans-serif", 16);

pub(crate) type Points = Vec<(f64, f64)>;

/// Neighbouring lines of one name share an entry in the legend.
pub(crate) struct Line {
    name: String,
    points: Points,
    /// That of a thin line in the background. The others each get a colour of their own.
    muted: Option<RGBColor>,
}

impl Line {
    pub fn new(name: impl Into<String>, points: Points) -> Self {
        Self { name: name.into(), points, muted: None }
    }

    pub fn pale(name: &str, points: Points) -> Self {
        Self { muted: Some(PALE), ..Self::new(name, points) }
    }

    /// A grey level across the chart.
    pub fn reference(name: &str, level: f64, across: &Range<f64>) -> Self {
        Self {
            muted: Some(GREY),
            ..Self::new(name, vec![(across.start, level), (across.end, level)])
        }
    }

    /// A grey upright at `x`, as high as the other lines and at least one unit.
    pub fn moment(name: &str, x: f64, others: &[Line]) -> Self {
        let (low, high) = extremes(others);
        Self { muted: Some(GREY), ..Self::new(name, vec![(x, low), (x, high.max(1.0))]) }
    }
}

fn extremes(lines: &[Line]) -> (f64, f64) {
    let values = lines.iter().flat_map(|line| &line.points).map(|point| point.1);
    values.fold((0.0, 1e-3), |(low, high), y| (y.min(low), y.max(high)))
}

/// Lines over a shared x axis. Each label should end in its unit.
pub(crate) fn lines(labels: [&str; 2], across: Range<f64>, lines: &[Line]) -> Result<Markup> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, 220)).into_drawing_area();
    let legend = draw(&area, labels, across, lines)?;
    area.present()?;
    drop(area);
    Ok(html! { figure { figcaption { (legend) } (PreEscaped(svg)) } })
}

/// Draws such lines on a part of a picture, and gives their legend.
pub(crate) fn draw(
    area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    [x_label, y_label]: [&str; 2],
    across: Range<f64>,
    lines: &[Line],
) -> Result<Markup> {
    let (low, high) = extremes(lines);
    let room = 0.06 * (high - low);
    let mut chart = frame(area)
        .build_cartesian_2d(across, low - if low < 0.0 { room } else { 0.0 }..high + room)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .y_labels(5)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(x_label)
        .y_desc(y_label)
        .label_style(FONT)
        .draw()?;
    let (mut legend, mut colours) = (Vec::new(), COLOURS.into_iter().cycle());
    for group in lines.chunk_by(|a, b| a.name == b.name) {
        let Line { name, muted, .. } = &group[0];
        let colour @ RGBColor(r, g, b) = muted.or_else(|| colours.next()).unwrap_or(GREY);
        let style = colour.stroke_width(if muted.is_some() { 1 } else { 2 });
        for line in group {
            chart.draw_series(LineSeries::new(line.points.iter().copied(), style))?;
        }
        legend.push((format!("background:rgb({r},{g},{b})"), name));
    }
    Ok(html! { @for (colour, name) in legend { span { i style=(colour) {} (name) } } })
}

/// A row per name, with a bar over each of its spans.
pub(crate) fn lanes(
    x_label: &str,
    across: Range<f64>,
    lanes: &[(String, Vec<Range<f64>>)],
) -> Result<Markup> {
    let rows = lanes.len();
    let mut svg = String::new();
    let area =
        SVGBackend::with_string(&mut svg, (WIDTH, 60 + 22 * rows as u32)).into_drawing_area();
    let mut chart = frame(&area).build_cartesian_2d(across.clone(), 0.0..rows as f64)?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.08)).disable_y_mesh().disable_y_axis();
    mesh.x_label_formatter(&tick).x_desc(x_label).label_style(FONT).draw()?;
    for (row, (name, spans)) in lanes.iter().enumerate() {
        let bottom = (rows - 1 - row) as f64;
        let bar = |span: &Range<f64>| {
            let corners = [
                (span.start.max(across.start), bottom + 0.15),
                (span.end.min(across.end), bottom + 0.85),
            ];
            Rectangle::new(corners, COLOURS[0].filled())
        };
        chart.draw_series(
            spans.iter().filter(|span| span.end > across.start && span.start < across.end).map(bar),
        )?;
        let (_, y) = chart.backend_coord(&(across.start, bottom + 0.8));
        area.draw_text(name, &FONT.into_text_style(&area), (20, y))?;
    }
    drop(chart);
    area.present()?;
    drop(area);
    Ok(html! { figure { (PreEscaped(svg)) } })
}

fn frame<'a, 'b, B: DrawingBackend>(
    area: &'a DrawingArea<B, plotters::coord::Shift>,
) -> ChartBuilder<'a, 'b, B> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(6).margin_right(24).x_label_area_size(44).y_label_area_size(74);
    builder
}

fn tick(value: &f64) -> String {
    ((value * 1e6).round() / 1e6 + 0.0).to_string()
}

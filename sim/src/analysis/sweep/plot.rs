use super::{MARGINS, Margins};
use crate::output::report::charts::{COLOURS, FONT};
use anyhow::Result;
use plotters::prelude::*;

const NAMES_WIDTH: u32 = 260;
const PANEL_WIDTH: u32 = 200;

/// An SVG file with a panel per margin, and a bar in it per corner.
pub fn plot(corners: &[(String, Margins)]) -> Result<String> {
    let rows = corners.len();
    let columns = corners.first().map_or(1, |(_, found)| found.margins.len());
    let mut svg = String::new();
    let size = (NAMES_WIDTH + PANEL_WIDTH * columns as u32, 100 + 28 * rows as u32);
    let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
    page.fill(&WHITE)?;
    let panels = page.split_horizontally(NAMES_WIDTH).1.split_evenly((1, columns));
    for (which, panel) in panels.iter().enumerate() {
        let percents: Vec<f64> =
            corners.iter().map(|(_, found)| found.margins[which].unwrap_or(0.0) * 100.0).collect();
        let (low, high) =
            percents.iter().fold((0.0_f64, 5.0_f64), |(low, high), x| (low.min(*x), high.max(*x)));
        let mut chart = ChartBuilder::on(panel)
            .caption(MARGINS[which].0, FONT)
            .margin(12)
            .x_label_area_size(44)
            .build_cartesian_2d(1.1 * low..1.1 * high, 0.0..rows as f64)?;
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(BLACK.mix(0.1)).disable_y_mesh().x_labels(5);
        mesh.x_label_formatter(&|x| format!("{}", x + 0.0))
            .x_desc("margin (%)")
            .label_style(FONT)
            .draw()?;
        for (row, percent) in percents.into_iter().enumerate() {
            let (bottom, colour) = ((rows - 1 - row) as f64, COLOURS[usize::from(percent < 0.0)]);
            chart.draw_series([Rectangle::new(
                [(0.0, bottom + 0.2), (percent, bottom + 0.8)],
                colour.filled(),
            )])?;
            if which == 0 {
                let (_, y) = chart.backend_coord(&(0.0, bottom + 0.75));
                page.draw_text(&corners[row].0, &FONT.into_text_style(&page), (12, y))?;
            }
        }
    }
    page.present()?;
    drop((panels, page));
    Ok(svg)
}

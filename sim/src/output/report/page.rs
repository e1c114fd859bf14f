//! The page's frame, its verdict and its tables.

use crate::files::design::Design;
use crate::output::tables::Grid;
use crate::results::summary::Summary;
use ccfl_rtl::units::si;
use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = "\
body{font:15px/1.5 system-ui,sans-serif;color:#1b1b1b;background:#fff;max-width:960px;margin:2em auto;padding:0 1em}\
h1{font-size:1.6em;margin:0;overflow-wrap:anywhere}h2{font-size:1.2em;margin:1.8em 0 .4em}\
.verdict{padding:.6em 1em;border-left:6px solid #007a4d;background:#e6f5ee}.failed{border-color:#b3261e;background:#fbe9e7}\
.scroll{overflow:auto;max-height:30em}table{border-collapse:collapse;font-variant-numeric:tabular-nums}\
th,td{text-align:left;padding:.15em 1.2em .15em 0;border-bottom:1px solid #e4e4e4;white-space:nowrap}\
figure{margin:.4em 0}svg{max-width:100%;height:auto}figcaption{text-align:right;font-size:.9em}\
figcaption span{margin-left:1.2em}figcaption i{display:inline-block;width:1.4em;height:3px;margin:0 .4em .25em 0}\
.missed{background:#fbe9e7;font-weight:600}pre{background:#f5f5f5;padding:1em;overflow:auto}";

/// Enough for any scenario that is written by hand, and few enough to bound the page.
const MOST_ROWS: usize = 1000;

pub(super) fn of_run(
    title: &str,
    design: &Design,
    summary: &Summary,
    sections: &[Markup],
) -> String {
    let (chip, length) = (summary.chip.to_uppercase(), si(summary.duration, "s"));
    let what = if summary.board { "on the whole board" } else { "wired straight to its inverters" };
    let body = html! {
        p { (length) " of the " (chip) ", " (what) ". This is a simulation of idealized parts." }
        p.verdict.failed[!summary.passed()] {
            b { @if summary.passed() { "Passed." } @else { "Failed." } }
            " " (prose(&summary.verdict()))
        }
        h2 { "Timeline" } (table(&summary.timeline_grid()))
        h2 { "Channels at the end" } (table(&summary.channel_grid()))
        @if let Some(lamps) = summary.lamp_grid() { h2 { "Each lamp" } (table(&lamps)) }
        @if !summary.expectations.is_empty() {
            h2 { "Expectations" } (table(&summary.expectation_grid()))
        }
        @for section in sections { (section) }
        h2 { "Design" } pre { (design.to_file()) }
    };
    document(title, body)
}

pub(crate) fn document(title: &str, body: Markup) -> String {
    String::from(html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width,initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body { h1 { (title) } (body) }
        }
    })
}

pub(crate) fn table(grid: &Grid) -> Markup {
    let omitted = grid.omitted_after(MOST_ROWS);
    html! {
        div.scroll { table {
            tr { @for heading in &grid.headings { th { (heading) } } }
            @for (place, cells) in grid.rows.iter().take(MOST_ROWS).enumerate() {
                tr class=[grid.at_fault.contains(&place).then_some("missed")] {
                    @for cell in cells { td { (cell) } }
                }
            }
        } }
        @if omitted > 0 { p { "And " (omitted) " more." } }
    }
}

/// A message for the terminal as HTML: its keys, which stand between backticks, become code.
pub(crate) fn prose(text: &str) -> Markup {
    html! {
        @for (place, part) in text.split('`').enumerate() {
            @if place % 2 == 0 { (part) } @else { code { (part) } }
        }
    }
}

//! The page's frame, its verdict and its tables.

use crate::files::design::Design;
use crate::output::tables::Grid;
use crate::results::summary::Summary;
use ccfl_rtl::units::si;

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

pub(super) fn html(title: &str, design: &Design, summary: &Summary, sections: &str) -> String {
    let (chip, length) = (summary.chip.to_uppercase(), si(summary.duration, "s"));
    let what = if summary.board { "on the whole board" } else { "wired straight to its inverters" };
    let expectations = match summary.expectations.len() {
        0 => String::new(),
        _ => format!("<h2>Expectations</h2>{}", table(&summary.expectation_grid())),
    };
    let lamps = summary.lamp_grid().map(|grid| format!("<h2>Each lamp</h2>{}", table(&grid)));
    let lamps = lamps.unwrap_or_default();
    let body = format!(
        "<p>{length} of the {chip}, {what}. This is a simulation of idealized parts.</p>\n{}\n\
         <h2>Timeline</h2>{}\n<h2>Channels at the end</h2>{}{lamps}\n{expectations}\n{sections}\n\
         <h2>Design</h2><pre>{}</pre>",
        verdict(summary),
        table(&summary.timeline_grid()),
        table(&summary.channel_grid()),
        escape(&design.to_file()),
    );
    document(title, &body)
}

/// A whole page. `title` is shown as text, whatever it contains.
pub(crate) fn document(title: &str, body: &str) -> String {
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\
         <title>{title}</title><style>{STYLE}</style></head><body>\n<h1>{title}</h1>\
         {body}</body></html>\n"
    )
}

fn verdict(summary: &Summary) -> String {
    let (class, word) = if summary.passed() { ("", "Passed") } else { (" failed", "Failed") };
    format!("<p class=\"verdict{class}\"><b>{word}.</b> {}</p>", prose(&summary.verdict()))
}

pub(crate) fn table(grid: &Grid) -> String {
    let row = |tag: &str, class: &str, cells: &[String]| {
        let cells: String =
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr{class}>{cells}</tr>")
    };
    let class = |place| if grid.at_fault.contains(&place) { " class=\"missed\"" } else { "" };
    let rows = grid.rows.iter().take(MOST_ROWS).enumerate();
    let rows: String = rows.map(|(place, cells)| row("td", class(place), cells)).collect();
    let more = match grid.omitted_after(MOST_ROWS) {
        0 => String::new(),
        count => format!("<p>And {count} more.</p>"),
    };
    format!(
        "<div class=\"scroll\"><table>{}{rows}</table></div>{more}",
        row("th", "", &grid.headings)
    )
}

/// A message for the terminal as HTML: its keys, which stand between backticks, become code.
pub(crate) fn prose(text: &str) -> String {
    let marked = |(place, part): (usize, &str)| match place % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    text.split('`').enumerate().map(marked).collect()
}

pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

//! Text in aligned columns.

use ccfl_sim::tables::Grid;

/// The rows, each cell padded to the width of its column, and each line indented by two spaces.
pub fn align(rows: impl IntoIterator<Item = impl AsRef<[String]>>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let rows: Vec<&[String]> = rows.iter().map(AsRef::as_ref).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, |row| row.len())).map(width).collect();
    let line = |row: &&[String]| {
        let cells = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:<width$}"));
        cells.collect::<String>().trim_end().to_string()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// Like [`align`], under a row of headings.
pub fn table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    grid(&Grid::new(headings, rows), usize::MAX)
}

/// A grid's headings and its first rows.
pub fn grid(grid: &Grid, most_rows: usize) -> String {
    align([&grid.headings].into_iter().chain(grid.rows.iter().take(most_rows)))
}

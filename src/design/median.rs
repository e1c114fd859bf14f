//! The figure that a few bad channels do not move.

/// The middle one of some values, or the mean of the middle two.
///
/// ```
/// assert_eq!(ccfl_rtl::median([9.0, 1.0, 2.0]), Some(2.0));
/// assert_eq!(ccfl_rtl::median([9.0, 1.0, 2.0, 4.0]), Some(3.0));
/// assert_eq!(ccfl_rtl::median([]), None);
/// ```
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

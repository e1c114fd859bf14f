//! The same design with smaller timing capacitors, so that a run of it is short.

use ccfl_rtl::Timing;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::parts::Value;

/// One of a chip's times.
pub(super) type Time = fn(Timing) -> f64;

/// Shortens each time that is longer than its seconds, if a capacitor can.
pub(super) fn capped(controller: &Controller, longest: [(Time, f64); 3]) -> Controller {
    longest.into_iter().fold(controller.clone(), |controller, (time, seconds)| {
        with_time(&controller, time, seconds).unwrap_or(controller)
    })
}

/// Tries each capacitor in turn for the one that sets a time, so that no chip needs to name it.
fn with_time(controller: &Controller, time: Time, seconds: f64) -> Option<Controller> {
    let scale = Some(seconds / time(controller.timing())).filter(|scale| *scale < 1.0)?;
    let keys: usize = controller.draft().tables().iter_mut().map(|it| it.fields().len()).sum();
    let scaled = |key: usize| {
        let mut draft = controller.draft();
        let field = draft.tables().into_iter().flat_map(|table| table.fields()).nth(key)?;
        let (Value::Real(farads), "F") = (field.value, field.unit) else { return None };
        // Three digits, so that the design's file reads back the same.
        *farads = format!("{:.2e}", *farads * scale).parse().ok()?;
        draft.check().ok()
    };
    let sets_it = |it: &Controller| {
        it.timing().run_frequency == controller.timing().run_frequency
            && (time(it.timing()) / seconds - 1.0).abs() < 0.01
    };
    (0..keys).filter_map(scaled).find(sets_it)
}

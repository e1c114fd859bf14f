//! The same design with shorter timers, so that a run of it is short.

use ccfl_rtl::Timing;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::parts::Value;

/// One of a chip's times.
pub(super) type Time = fn(Timing) -> f64;

/// Shortens each time that is longer than its seconds, if one value can.
pub(super) fn capped(controller: &Controller, longest: [(Time, f64); 3]) -> Controller {
    longest.into_iter().fold(controller.clone(), |controller, (time, seconds)| {
        with_time(&controller, time, seconds).unwrap_or(controller)
    })
}

/// Changes the quantity of this key, if the chip has one and allows the result.
pub(super) fn with_value(
    controller: &Controller,
    key: &str,
    change: impl Fn(f64) -> f64,
) -> Controller {
    let mut draft = controller.draft();
    for field in draft.tables().into_iter().flat_map(|table| table.fields()) {
        if let (true, Value::Real(value)) = (field.key == key, field.value) {
            *value = change(*value);
        }
    }
    draft.check().unwrap_or_else(|_| controller.clone())
}

/// Tries each capacitor, time and frequency in turn for the one that sets a time, so that no chip needs to name it.
fn with_time(controller: &Controller, time: Time, seconds: f64) -> Option<Controller> {
    let scale = Some(seconds / time(controller.timing())).filter(|scale| *scale < 1.0)?;
    let keys: usize = controller.draft().tables().iter_mut().map(|it| it.fields().len()).sum();
    let scaled = |key: usize| {
        let mut draft = controller.draft();
        let field = draft.tables().into_iter().flat_map(|table| table.fields()).nth(key)?;
        let (value, scale) = match (field.value, field.unit) {
            (Value::Real(value), "F" | "s") => (value, scale),
            (Value::Real(hertz), "Hz") => (hertz, 1.0 / scale),
            _ => return None,
        };
        // Three digits, so that the design's file reads back the same.
        *value = format!("{:.2e}", *value * scale).parse().ok()?;
        draft.check().ok()
    };
    let sets_it = |it: &Controller| {
        it.timing().run_frequency == controller.timing().run_frequency
            && (time(it.timing()) / seconds - 1.0).abs() < 0.01
    };
    (0..keys).filter_map(scaled).find(sets_it)
}

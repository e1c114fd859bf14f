//! A design with timers short enough for a whole life to fit in a run.

use crate::analysis::review::time_to_rise;
use crate::analysis::timers::{Time, capped, with_value};
use ccfl_rtl::Timing;
use ccfl_rtl::controller::Controller;

/// The longest that a healthy lamp of a run is held at its strike voltage before it strikes.
pub(super) const LONGEST_STRIKE_DELAY: f64 = 2e-3;
const SOFT_START: f64 = 4e-3;
/// Long enough for a slow lamp to come up in a burst.
const DIMMING_PERIOD: f64 = 4e-3;
/// Longer than such a lamp stays at the highest drive, also after a sag.
const SHUTDOWN_DELAY: f64 = 8e-3;
const RETRY_PAUSE: f64 = 2e-3;

/// The same chip and inverter, with smaller timing capacitors where its own are larger than needed.
pub(super) fn shortened(controller: &Controller) -> Controller {
    let controller = &with_value(controller, "retry_pause", |_| RETRY_PAUSE);
    // A jump of the supply may restart the drive once.
    let to_light = 1.5 * time_to_rise(controller) + 2.0 * LONGEST_STRIKE_DELAY;
    let soft_start = if controller.timing().strike_time > 0.0 { SOFT_START } else { to_light };
    // One capacitor may set the shutdown delay too.
    let Timing { strike_time, shutdown_delay, .. } = controller.timing();
    let is_shared = with_value(controller, "shutdown_delay", |_| 0.0).timing().shutdown_delay > 0.0;
    let for_delay = if is_shared { SHUTDOWN_DELAY * strike_time / shutdown_delay } else { 0.0 };
    let wanted: [(Time, f64); 3] = [
        (|timing| timing.strike_time, to_light.max(for_delay)),
        (|timing| timing.soft_start, soft_start),
        (|timing| timing.dimming_period, DIMMING_PERIOD),
    ];
    with_value(&capped(controller, wanted), "shutdown_delay", |it| it.min(SHUTDOWN_DELAY))
}

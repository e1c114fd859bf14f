//! GTKWave's save file: a line of flags, `@` and hex, applies to the trace lines after it.

use super::layout::{LAMP_REALS, Layout, TANK_REALS};
use anyhow::Result;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Wire;
use ccfl_rtl::{Cause, ChannelState, Fault};
use std::fmt::Write;
use std::{fs, ops::Range, path::Path};

const BINARY: &str = "@28";
const NAMED_BY_FILE: &str = "@2024";
/// Analog steps, scaled to the whole run rather than to what is in view.
const ANALOG: &str = "@88420";
const TALLER: &str = "@20000\n-";
const OPEN_GROUP: [&str; 2] = ["@800200", "@1000200"];
const CLOSED_GROUP: [&str; 2] = ["@c00200", "@1401200"];

/// The files that give states their names. GTKWave numbers them from 1.
const NAME_FILES: [(&str, &[&str]); 4] = [
    ("hub_states.txt", HubState::LABELS),
    ("channel_states.txt", ChannelState::LABELS),
    ("faults.txt", Fault::LABELS),
    ("causes.txt", Cause::LABELS),
];

/// About how many pixels of waves the window has.
const VIEW_PIXELS: f64 = 1100.0;

pub(super) fn write(
    directory: &Path,
    final_directory: &Path,
    layout: &Layout,
    window: &Range<u64>,
) -> Result<()> {
    for (file, labels) in NAME_FILES {
        let lines = labels.iter().enumerate().map(|(value, label)| format!("{value} {label}\n"));
        fs::write(directory.join(file), lines.collect::<String>())?;
    }
    // A line break in a directory's name must not start a directive.
    let home =
        std::path::absolute(final_directory)?.display().to_string().replace(['\n', '\r'], "?");
    let named = |file: usize, trace: &str| {
        let (name, labels) = NAME_FILES[file];
        let highest_bit = (labels.len() - 1).ilog2();
        format!("{NAMED_BY_FILE}\n^{} {home}/{name}\n{trace}[{highest_bit}:0]\n", file + 1)
    };
    let analog = |trace: &str| format!("{ANALOG}\n{trace}\n{TALLER}\n");
    let group = |[begin, end]: [&str; 2], name: &str, traces: &str| {
        format!("{begin}\n-{name}\n{traces}{end}\n-{name}\n")
    };

    let nanoseconds_per_pixel = (window.end - window.start) as f64 * 10.0 / VIEW_PIXELS;
    // At zoom −z, GTKWave draws 2^z time units in 200 pixels.
    let zoom = -(nanoseconds_per_pixel * 200.0).log2();
    let mut text = format!("[dumpfile] \"{home}/waves.vcd\"\n[savefile] \"{home}/waves.gtkw\"\n");
    writeln!(text, "[timestart] {}\n[size] 1400 950\n*{zoom:.3} -1", window.start * 10)?;
    text += "[signals_width] 220\n[sst_expanded] 0\n";

    let shared = |name: &str| format!("{}.{name}", layout.scope);
    let bits = |names: &mut dyn Iterator<Item = String>| {
        format!("{BINARY}\n{}", String::from_iter(names.map(|name| name + "\n")))
    };
    let mut pins = String::from_iter(layout.state.map(|name| named(0, &shared(name))));
    pins += &bits(&mut layout.statuses.iter().chain(&layout.flags).map(|name| shared(name)));
    pins.extend(layout.voltages.iter().map(|(name, _)| analog(&shared(name))));
    text += &group(OPEN_GROUP, "Controller", &pins);
    if !layout.phases.is_empty() {
        let phases = bits(&mut layout.phases.iter().map(|name| shared(name)));
        text += &group(OPEN_GROUP, "Dimming (high is dark)", &phases);
    }

    for channel in 0..layout.channels {
        let trace = |name: &str| format!("ch{channel}.{name}");
        let mut traces =
            named(1, &trace("state")) + &named(2, &trace("fault")) + &named(3, &trace("cause"));
        let tank = TANK_REALS.iter().filter(|_| layout.detailed);
        traces.extend(
            LAMP_REALS
                .iter()
                .chain(tank)
                .chain(&layout.senses)
                .map(|(name, _)| analog(&trace(name))),
        );
        traces += &bits(&mut layout.gates.iter().flatten().map(|(name, _)| trace(name)));
        let style = if channel == 0 { OPEN_GROUP } else { CLOSED_GROUP };
        text += &group(style, &format!("Channel {channel}"), &traces);
    }
    Ok(fs::write(directory.join("waves.gtkw"), text)?)
}

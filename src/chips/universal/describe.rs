//! The universal controller's description, and what `ccfl check` shows of it.

use super::Settings;
use super::parts::{Dimming, Stop, Vsync};
use crate::blocks::SlotSequencer;
use crate::chips::description::property::{ADC_LATCH, FAULT_INPUT};
use crate::chips::description::{
    Description, Extras, Figure, Modulation, Pin, Property, Ramp, Role, Rule, Sensed, Sweep, Switch,
};
use crate::control::supply_division;
use crate::design::finding::{Code, Finding, just_above};
use crate::design::inverter::Stage;
use crate::design::timing::Timing;
use crate::design::units::{CLOCK_HZ, si};

/// In the `Universal`, besides each beat's ramp.
const CUTS: &[&str] = &[
    "supervisor.lockout.elapsed_q",
    "supervisor.waking.count_q",
    "supervisor.pause.count_q",
    "supervisor.may_retry_q",
    "control_round",
    "control_commit",
    "control_turn_end",
    "control_slot",
    "control_cause",
    "control_level",
    "control.held_state_q",
    "control.held_lit_q",
    "control.sense_regulated",
    "control.sense_at_limit",
    "control.progress.is_exhausted_q",
    "protection_next_fault",
    "protection_is_doubtful",
    "tuner_at_rest",
];
const BEAT_CUTS: [&str; 8] = [
    "stages.beats_0_clk",
    "stages.beats_0_ct",
    "stages.beats_1_clk",
    "stages.beats_1_ct",
    "stages.beats_2_clk",
    "stages.beats_2_ct",
    "stages.beats_3_clk",
    "stages.beats_3_ct",
];

fn properties(settings: &Settings) -> Vec<Property> {
    let parts = settings.parts();
    let dead_clocks = (parts.dead_time * CLOCK_HZ + 1e-6) as u64;
    let latch = match parts.retries {
        0 => "a failed channel drives nothing until ENA low, under-voltage or reset",
        _ => "no retry drives a channel that has stopped for a short, a sense or its transformer",
    };
    let mut properties = vec![
        Property::new("reset", Rule::Reset(5), "reset turns every gate off in 5 clocks"),
        Property::new("enable", Rule::Enable(9), "ENA low turns every gate off in 9 clocks"),
        Property::new(
            "under-voltage",
            Rule::UnderVoltage(6, 1.875 * parts.lockout),
            "the lockout turns every gate off in 6 clocks",
        ),
        FAULT_INPUT,
        ADC_LATCH,
        Property::new("channel-latch", Rule::Latch(1), latch),
        Property::new(
            "shoot-through",
            Rule::ShootThrough,
            "the two switches of a pair never conduct together",
        ),
        Property::new(
            "dead-time",
            Rule::DeadTime([[dead_clocks; 2]; 2]),
            "dead time is never shorter than the design's",
        ),
        Property::new(
            "overlap",
            Rule::Overlap(if settings.is_full_bridge() { 80 } else { 90 }),
            "at any frequency, no pulse is longer than the maximum overlap at the lamp frequency",
        ),
    ];
    let group = "a group stop keeps every gate off until ENA low or reset";
    properties.extend((parts.stop == Stop::Group).then_some(Property::new(
        "group-latch",
        Rule::GroupLatch(4),
        group,
    )));
    properties
}

fn pins(settings: &Settings) -> Vec<Pin> {
    let (parts, gate) = (settings.parts(), |switch, active_low| Role::Gate { switch, active_low });
    let (darkest, brightest) = (parts.darkest, parts.brightest);
    let mirror = Some(darkest + brightest);
    let vdim = Role::Dimming { volts: brightest, darkest, brightest, mirror, takes_pulses: false };
    let mut pins = vec![Pin::new("ena", Role::Enable, "ENA")];
    pins.extend((parts.vsync != Vsync::Unused).then(|| Pin::new("vsync", Role::Sync, "VSYNC")));
    pins.extend(match parts.dimming {
        Dimming::Voltage => Some(Pin::new("vdim", vdim, "the brightness")),
        Dimming::Pulses => Some(Pin::new("pwm", Role::Pulses, "dimming pulses; high is bright")),
        Dimming::Host => None,
    });
    pins.extend([
        Pin::new("vins", Role::DividedSupply, "the supply through R4 and R5"),
        Pin::new("fb", Role::Sense(Sensed::Current, parts.fb_set_point), "the lamp current"),
        Pin::new(
            "ovp",
            Role::Sense(Sensed::Voltage, parts.ovp_threshold),
            "the lamp's peak voltage",
        ),
    ]);
    let pair = |first, second| {
        vec![
            Pin::new("drv1", gate(Switch::A, false), first),
            Pin::new("drv2", gate(Switch::B, false), second),
        ]
    };
    pins.extend(match settings.design().plant.inverter.topology.stage() {
        Stage::FullBridge => vec![
            Pin::new("pdr_a", gate(Switch::A, true), "high side of the leading leg"),
            Pin::new("ndr_b", gate(Switch::B, false), "low side of the leading leg"),
            Pin::new("pdr_c", gate(Switch::C, true), "high side of the lagging leg"),
            Pin::new("ndr_d", gate(Switch::D, false), "low side of the lagging leg"),
        ],
        Stage::HalfBridge => pair(Pin::HIGH_SIDE_WITHOUT_BOOTSTRAP, "the low side"),
        Stage::PushPull | Stage::ActiveClamp => pair("the first N switch", "the second N switch"),
    });
    pins
}

pub(crate) fn describe(settings: &Settings) -> Description {
    let parts = settings.parts();
    let timing =
        Timing { strike_frequency: settings.strike_frequency(), ..settings.tuning().timing };
    let overlap = settings.overlap_percent() as f64 / 100.0;
    let haste = timing.strike_frequency / timing.run_frequency;
    let period = |hertz: f64| (CLOCK_HZ / hertz).round() as u64;
    let (end, sweeping) = settings.sweep();
    let slowest = settings.frequency_of(settings.length_at(-parts.spread)).min(end);
    Description {
        pins: pins(settings),
        has_hub: true,
        timing,
        ramp: Ramp {
            periods: [settings.frequency_of(settings.running_length()), timing.strike_frequency]
                .map(period),
            ..Ramp::new(&timing, true, settings.dead_clocks())
        },
        modulation: match settings.is_full_bridge() {
            true => Modulation::PhaseShift,
            false => Modulation::PulseWidth,
        },
        dead_times: [[parts.dead_time; 2]; 2],
        under_voltage: settings.under_voltage(),
        enable_releases: true,
        idles_low: false,
        highest_overlap: [overlap, (overlap * haste).min(1.0 - (1.0 - overlap) * haste)],
        striking_share: 1.0,
        time_to_light: timing.soft_start + timing.strike_time + sweeping / 2.0,
        properties: properties(settings),
        cuts: [CUTS, &BEAT_CUTS[..2 * settings.beats()]].concat(),
        extras: Extras {
            meters_light: true,
            beats: settings.beats(),
            sweep: Some(Sweep { end, time: sweeping }),
            spread: parts.spread,
            longest_period: period(slowest),
            retries: parts.retries,
            overdrive: parts.overdrive,
            least_brightness: parts.least_brightness,
        },
    }
}

pub(crate) fn figures(settings: &Settings) -> Vec<Figure> {
    let (parts, tuning, (end, sweeping)) = (settings.parts(), settings.tuning(), settings.sweep());
    let hertz = settings.frequency_of(settings.running_length());
    let frame = settings.cycles(1.0 / parts.dimming_frequency) as f64;
    let division = supply_division(tuning.plant.inverter.supply);
    let [starts, stops] = settings.under_voltage().map(|volts| volts / division);
    let mut figures = vec![Figure::frequency("lamp frequency", parts.frequency, hertz)];
    if parts.spread > 0.0 {
        let at = |deviation| settings.frequency_of(settings.length_at(deviation));
        figures.push(Figure::plain("spread from", at(-parts.spread), "Hz"));
        figures.push(Figure::plain("spread to", at(parts.spread), "Hz"));
    }
    figures.extend([
        Figure::plain("striking frequency, for this tank", settings.strike_frequency(), "Hz"),
        Figure::plain("end of the sweep", end, "Hz"),
        Figure::plain("time of the whole sweep", sweeping, "s"),
        Figure::plain("soft start", parts.soft_start, "s"),
        Figure::timer("strike time", parts.strike_time),
    ]);
    if parts.shutdown_delay >= SlotSequencer::ROUND {
        figures.push(Figure::timer("shutdown delay", parts.shutdown_delay));
    }
    figures.extend([
        Figure::dead_time("dead time", parts.dead_time),
        Figure::plain("maximum overlap", settings.overlap_percent() as f64 / 100.0, "%"),
        Figure::threshold("FB set point", parts.fb_set_point),
        Figure::threshold("OVP threshold", parts.ovp_threshold),
        Figure::frequency("dimming frequency", parts.dimming_frequency, hertz / frame),
        Figure::plain("starts above a supply of", starts, "V"),
        Figure::plain("stops below a supply of", stops, "V"),
    ]);
    if parts.overdrive > 1.0 {
        let amperes = parts.overdrive * tuning.plant.lamp.current;
        figures.push(Figure::plain("current during the overdrive", amperes, "A"));
    }
    figures
}

pub(crate) fn findings(settings: &Settings) -> Vec<Finding> {
    let (parts, (_, sweeping)) = (settings.parts(), settings.sweep());
    let mut findings = Vec::new();
    if parts.strike_time < sweeping {
        let enough = just_above(sweeping);
        let cause = "the strike time ends before the sweep can";
        let remedy = format!("raise `strike_time` to {} or more", si(enough, "s"));
        let finding = Finding::new(Code::ShortTimer, "universal.strike_time", cause, remedy);
        findings.push(finding.cleared_by(enough));
    }
    if parts.vsync == Vsync::Unused && parts.vsync_delay > 0.0 {
        let (cause, remedy) =
            ("`vsync_delay` does nothing without VSYNC", "set `vsync`, or remove it");
        findings.push(
            Finding::new(Code::Unused, "universal.vsync_delay", cause, remedy).cleared_by(0.0),
        );
    }
    findings
}

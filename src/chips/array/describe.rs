//! The array's description, and what `ccfl check` shows of it.

use super::design::channel::{
    DEAD_TIME_AB, DEAD_TIME_CD, FB_TARGET, MAX_OVERLAP, OVP_THRESHOLD, longest_overlap,
};
use super::design::{Design, Settings};
use super::oz976::{REF_TICKS, VINS_OFF, VINS_ON};
use crate::blocks::{Oscillator, Strobe};
use crate::chips::description::property::{ADC_LATCH, ENA, FAST_TRIP, FAULT_INPUT, RESET};
use crate::chips::description::{
    Description, Event, Extras, Figure, Modulation, Pin, Property, Ramp, Role, Rule, Sensed,
    Switch, cuts_within,
};
use crate::control::{ChannelBank, HubState, supply_division};
use crate::design::finding::{Code, Finding};
use crate::design::inverter::HIGHEST_RINGING;
use crate::design::units::{clocks_at_least, code, seconds};

const PROPERTIES: [Property; 12] = [
    RESET,
    ENA,
    Property::new(
        "under-voltage",
        Rule::UnderVoltage(6, 1.45),
        "VINS below 1.45 V turns every gate off in 6 clocks",
    ),
    FAULT_INPUT,
    ADC_LATCH,
    FAST_TRIP,
    Property::new(
        "group-latch",
        Rule::GroupLatch { clocks: 4, enable_releases: false },
        "a latched hub keeps every gate off until reset",
    ),
    Property::new(
        "channel-latch",
        Rule::Latch(1),
        "a failed channel drives nothing until ENA low, under-voltage or reset",
    ),
    Property::new(
        "shoot-through",
        Rule::ShootThrough,
        "the two switches of a leg never conduct together",
    ),
    Property::new(
        "dead-time",
        Rule::DeadTime([[12; 2], [11; 2]]),
        "dead time is at least 120 ns on A/B and 110 ns on C/D",
    ),
    Property::new(
        "overlap",
        Rule::Overlap(80),
        "a diagonal pair conducts for at most 80 % of a half period",
    ),
    Property::new(
        "selection",
        Rule::Selection(6),
        "a channel that is not selected is off in 6 clocks, and stays off",
    ),
];

/// With POL low.
const VDIM: Role = Role::Dimming {
    volts: 0.0,
    darkest: 2.0,
    brightest: 1.0,
    mirror: Some(3.0),
    takes_pulses: false,
};

/// In the `Chipset`.
const CUTS: [&str; 8] = [
    "hub.resonator_tick",
    "hub.lockout.elapsed_q",
    "hub.sequencer.delay.count_q",
    "hub.ct_oscillator.count_q",
    "hub.ct_oscillator_phase_ct",
    "hub.pwm_generator_l",
    "bank.talk_pin_pull_low",
    "bank.protection_ruling_fault",
];

const NEWS: &[(Event, &str)] = &[
    (Event::Hub(HubState::Waking), "REF on"),
    (Event::Hub(HubState::Striking), "ENA_PP high, TALK low: striking frequency"),
    (Event::Hub(HubState::Running), "TALK high: running frequency"),
    (Event::Hub(HubState::Stopping), "ENA_PP low"),
    (Event::Hub(HubState::Latched), "REF off; latched until a power cycle"),
    (Event::Hub(HubState::Off), "REF off"),
    (Event::VsyncLost, "VSYNC lost; back on LCT"),
];

pub(crate) fn describe(settings: &Settings) -> Description {
    let (timing, (sel0, sel1)) = (settings.timing(), settings.select_pins());
    let gate = |switch, active_low| Role::Gate { switch, active_low };
    let periods = [timing.run_frequency, timing.strike_frequency]
        .map(|hertz| 2 * Oscillator::half_period(hertz));
    Description {
        pins: vec![
            Pin::new("ena", Role::Enable, "ENA"),
            Pin::new("pol", Role::Strap(false), "POL"),
            Pin::new("ind", Role::Strap(false), "IND"),
            Pin::new("sel0", Role::Strap(sel0), "SEL0"),
            Pin::new("sel1", Role::Strap(sel1), "SEL1"),
            Pin::new("vsync", Role::Sync, "VSYNC"),
            Pin::new("vdim", VDIM, "VDIM"),
            Pin::new("vins", Role::DividedSupply, "VINS"),
            Pin::per_channel("fb", Role::Sense(Sensed::Current, FB_TARGET), "the lamp current"),
            Pin::per_channel(
                "ovp",
                Role::Sense(Sensed::Voltage, OVP_THRESHOLD),
                "the lamp's peak voltage",
            ),
            Pin::per_channel("pdr_a", gate(Switch::A, true), "high side of the leading leg"),
            Pin::per_channel("ndr_b", gate(Switch::B, false), "low side of the leading leg"),
            Pin::per_channel("pdr_c", gate(Switch::C, true), "high side of the lagging leg"),
            Pin::per_channel("ndr_d", gate(Switch::D, false), "low side of the lagging leg"),
            Pin::per_channel("l", Role::Dark, "high while a channel is dark"),
            Pin::new("hub_state", Role::HubState, "where the hub is in its life"),
            Pin::new("ref_on", Role::Status, "REF is on"),
            Pin::new("ena_pp", Role::Status, "ENA_PP"),
            Pin::new("clk", Role::Status, "CLK"),
            Pin::new("talk", Role::Status, "TALK"),
            Pin::new("vsync_locked", Role::Status, "dimming follows VSYNC"),
        ],
        unused_inputs: Vec::new(),
        timing,
        ramp: Ramp { periods, ..Ramp::new(&timing, true, clocks_at_least(DEAD_TIME_AB)) },
        modulation: Modulation::PhaseShift,
        dead_times: [[DEAD_TIME_AB; 2], [DEAD_TIME_CD; 2]],
        under_voltage: [VINS_ON, VINS_OFF],
        enable_releases: true,
        idles_low: false,
        highest_overlap: [MAX_OVERLAP; 2],
        striking_share: settings.tuning().striking_share,
        time_to_light: timing.soft_start + settings.design().channel.start_deadline(),
        properties: PROPERTIES.into(),
        cuts: [Vec::from(CUTS.map(String::from)), cuts_within("bank.channels", &ChannelBank::CUTS)]
            .concat(),
        bursts_per_period: 2,
        // The hub takes two periods to follow its pin.
        periods_to_dim: 3.5,
        // The lockout must not see the ripple of twelve bridges.
        news: NEWS,
        wave_scope: "hub",
        shared_scenarios: None,
        extras: Extras::default(),
    }
}

pub(crate) fn figures(settings: &Settings) -> Vec<Figure> {
    let Design { hub, channel, plant, .. } = *settings.design();
    let lamp_frequency =
        |name, hertz| Figure::frequency(name, hertz, 0.5 / seconds(Oscillator::half_period(hertz)));
    let triangle = f64::from(2 * code(2.0));
    let lct = Strobe::rate(hub.lct_frequency() * triangle) / triangle;
    let (steps, soft_start) = (settings.highest_level() as f64, channel.soft_start_time());
    let [longest, half] =
        [longest_overlap, Oscillator::half_period].map(|clocks| clocks(hub.run_frequency()) as f64);
    let division = supply_division(plant.inverter.supply);
    let mut figures = vec![
        lamp_frequency("lamp frequency", hub.run_frequency()),
        lamp_frequency("striking frequency", hub.strike_frequency()),
        Figure::frequency("LCT frequency", hub.lct_frequency(), lct),
        Figure::frequency("resonator", hub.resonator, Strobe::rate(hub.resonator)),
        Figure::rounded("soft start", soft_start, steps / Strobe::rate(steps / soft_start), "s"),
        Figure::timer("strike time", channel.strike_time()),
        Figure::dead_time("dead time A/B", DEAD_TIME_AB),
        Figure::dead_time("dead time C/D", DEAD_TIME_CD),
        Figure::rounded("maximum overlap", MAX_OVERLAP, longest / half, "%"),
        Figure::threshold("FB set point", FB_TARGET),
        Figure::threshold("OVP threshold", OVP_THRESHOLD),
        Figure::plain("dimming frequency on LCT", 2.0 * lct, "Hz"),
        Figure::plain("REF before and after ENA_PP", REF_TICKS as f64 / hub.resonator, "s"),
        Figure::plain("starts above a supply of", VINS_ON / division, "V"),
        Figure::plain("stops below a supply of", VINS_OFF / division, "V"),
    ];
    if let Some((share, overlap)) = settings.waiting_current().zip(settings.waiting_overlap()) {
        figures.push(Figure::plain(
            "current while waiting for TALK",
            share * settings.tuning().plant.lamp.current,
            "A",
        ));
        figures.push(Figure::plain("overlap while waiting for TALK", overlap, "%"));
    }
    figures
}

pub(crate) fn findings(settings: &Settings) -> Vec<Finding> {
    let ringing = settings.waiting_current().map(|share| settings.ringing_while_waiting(share));
    let finding = |ringing: f64| {
        let cause = format!(
            "a lamp that breaks at the striking frequency can ring to {ringing:.1} times the \
             voltage limit, as less current would not keep it lit"
        );
        Finding::new(Code::Ringing, "oz976.rt1", cause, "raise `rt1`").raising(true)
    };
    Vec::from_iter(ringing.filter(|ringing| *ringing > HIGHEST_RINGING).map(finding))
}

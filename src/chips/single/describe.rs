//! What the descriptions of all single-channel chips have in common.

use crate::chips::description::property::{ADC_LATCH, FAST_TRIP, FAULT_INPUT};
use crate::chips::description::{
    Description, Event, Extras, Figure, Modulation, Pin, Property, Ramp, Role, Rule, Sensed,
    cuts_within,
};
use crate::control::{ChannelBank, ChannelState, Tuning};
use crate::design::inverter::Plant;
use crate::design::sense::Senses;
use crate::design::timing::Timing;
use crate::design::units::{CLOCK_HZ, seconds};

/// On the board. Each chip has its `Core` under that name.
const CUTS: [&str; 6] = [
    "adapter.charged.count_q",
    "replica.core.lockout.elapsed_q",
    "replica.core.diagnosis_fault",
    "replica.core.pwm.oscillator_phase_clk",
    "replica.core.pwm.late_ramp_q",
    "replica.core.pwm.modulator_driving",
];

/// A chip's largest duty. A pulse begins `after` so many clocks, and `longest` gives its clocks
/// from those of a cycle.
pub(crate) fn duty(
    timing: &Timing,
    after: u64,
    longest: impl Fn(u64) -> u64,
    statement: &'static str,
) -> Property {
    let longest = [timing.run_frequency, timing.strike_frequency]
        .map(|hertz| longest((CLOCK_HZ / hertz).round() as u64));
    Property::new("duty", Rule::Duty { after, longest }, statement)
}

/// The description that a chip adds its drive and its lockout to.
///
/// It is proved to stop below `lockout` volts, to keep `dead_clocks` before each side of a leg, and
/// to keep its `duty`.
pub(crate) fn describe(
    mut pins: Vec<Pin>,
    timing: Timing,
    ramp: Ramp,
    lockout: f64,
    dead_clocks: [u64; 2],
    duty: Property,
) -> Description {
    pins.push(Pin::new("dark", Role::Status, "this cycle is a dark one"));
    Description {
        pins,
        unused_inputs: Vec::new(),
        timing,
        ramp,
        modulation: Modulation::PulseWidth,
        dead_times: [[0.0; 2]; 2],
        under_voltage: [0.0; 2],
        enable_releases: false,
        idles_low: false,
        highest_overlap: [0.0; 2],
        striking_share: 1.0,
        time_to_light: if timing.strike_time > 0.0 {
            timing.strike_time
        } else {
            timing.soft_start
        },
        properties: vec![
            Property::new(
                "reset",
                Rule::Reset(5),
                "reset stops the drive in 5 clocks, and 26 more behind the board's filter",
            ),
            Property::new(
                "enable",
                Rule::Enable(10),
                "the enable pin going low stops the drive in 10 clocks, and 26 more behind the board's filter",
            ),
            Property::new(
                "under-voltage",
                Rule::UnderVoltage(6, lockout),
                "the lockout stops the drive in 6 clocks",
            ),
            FAULT_INPUT,
            ADC_LATCH,
            FAST_TRIP,
            Property::new(
                "latch",
                Rule::Latch(3),
                "a latched fault keeps the drive stopped until its documented release",
            ),
            Property::new(
                "shoot-through",
                Rule::ShootThrough,
                "the two switches of a pair never conduct together",
            ),
            Property::new(
                "dead-time",
                Rule::DeadTime([dead_clocks; 2]),
                "dead time is never shorter than the design's",
            ),
            duty,
        ],
        cuts: [
            Vec::from(CUTS.map(String::from)),
            cuts_within("replica.core.channels", &ChannelBank::CUTS),
        ]
        .concat(),
        bursts_per_period: 1,
        periods_to_dim: 3.0,

        news: &[
            (Event::Channel(ChannelState::SoftStart), "soft start"),
            (Event::Channel(ChannelState::Off), "off"),
        ],
        wave_scope: "ch0",
        shared_scenarios: Some("single"),
        extras: Extras::default(),
    }
}

/// What the control logic is told.
pub(crate) fn tuning(chip: &Description, plant: &Plant) -> Tuning {
    let scale = |what| chip.sensing(what).map(|(_, volts)| volts);
    let current = scale(Sensed::Current).expect("every chip senses its lamp's current");
    let senses = Senses::of(plant, &chip.timing, current, scale(Sensed::Voltage));
    Tuning {
        plant: senses.apply_to(*plant).with_series_joined(),
        timing: chip.timing,
        senses,
        is_blind: chip.is_blind(),
        striking_share: senses.current.share(chip.striking_share * current),
        waits: false,
        settles_first: false,
        lets_go: chip.ramp.alternating,
        idle_share: 0.0,
        channels: 1,
        stops_at_once: true,
        tank_error: Tuning::USUAL_TANK_ERROR,
        is_biased: false,
        meters_light: false,
    }
}

/// The figures of any such chip, around its `own`.
pub(super) fn figures(chip: &Description, own: Vec<Figure>) -> Vec<Figure> {
    let (timing, [running, striking]) =
        (chip.timing, chip.ramp.periods.map(|period| 1.0 / seconds(period)));
    let mut figures = vec![Figure::frequency("lamp frequency", timing.run_frequency, running)];
    if timing.strike_frequency != timing.run_frequency {
        figures.push(Figure::frequency("striking frequency", timing.strike_frequency, striking));
    }
    figures.push(Figure::plain("soft start", timing.soft_start, "s"));
    match chip.dead_times[0] {
        [high, low] if high == low => figures.push(Figure::dead_time("dead time", high)),
        [high, low] => figures.extend([
            Figure::dead_time("dead time before the P switch", high),
            Figure::dead_time("dead time before the N switch", low),
        ]),
    }
    figures.push(Figure::plain("maximum overlap", chip.highest_overlap[0], "%"));
    figures.extend(
        chip.sensing(Sensed::Current)
            .map(|(_, level)| Figure::threshold("current set point", level)),
    );
    figures.extend(own);
    let [starts, stops] = chip.under_voltage;
    figures.extend([
        Figure::threshold("starts above a supply of", starts),
        Figure::threshold("stops below a supply of", stops),
    ]);
    figures
}

//! What must be true of every run.

use super::plan::{DURATION, Plan};
use super::{CTIMR, SOFT_START};
use crate::common::{RESTRIKE_WAIT, Trace};
use anyhow::{Result, ensure};
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::units::seconds;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::{Status, Summary};
use std::collections::BTreeMap;
use std::ops::Range;

/// The later of the two deadlines after soft start, and time to notice a lamp that shorts just then.
const LONGEST_START: f64 = SOFT_START + 10e-3 + 0.3e-3;

/// OVP takes this long to show that the voltage has gone, so a short this fresh may pass for an
/// open lamp whose time ran out.
const OVP_MEMORY: f64 = 250e-6;

/// The peak of 1600 V RMS.
const LIMIT: f64 = 2262.74;

/// 80 % of half a period at 63 kHz.
const LONGEST_PULSE: i64 = 635;

/// What the runs came across.
#[derive(Debug, Default)]
pub struct Tally {
    pub faults: BTreeMap<String, u32>,
    dead_adcs: u32,
    longest_driven_fault_us: f64,
    longest_after_a_strike_us: f64,
    longest_adc_stop_us: f64,
    highest_peak_over_limit: f64,
}

pub fn judge(plan: &Plan, summary: &Summary, trace: &Trace, tally: &mut Tally) -> Result<()> {
    ensure!(summary.violations.is_empty(), "{:?}", summary.violations);
    for striking in
        spans(trace, |status| matches!(status.hub, HubState::Starting | HubState::Striking))
    {
        ensure!(
            striking.end - striking.start <= LONGEST_START,
            "the hub stayed striking through {striking:?}"
        );
    }
    if let Some(at) = plan.adc_dies {
        ensure!(!trace.conducts(0xfff, at + 100e-6..DURATION), "gates switched on a dead ADC");
        let stop = trace.gates_off(0xfff, at).unwrap_or(DURATION) - at;
        ensure!(stop <= 100e-6, "gates stayed on with a dead ADC");
        tally.dead_adcs += 1;
        tally.longest_adc_stop_us = tally.longest_adc_stop_us.max(stop * 1e6);
    }
    for channel in 0..summary.channels.len() {
        trips_have_their_cause(plan, trace, channel, tally)?;
        faults_are_caught_in_time(plan, trace, channel, tally)?;
        volt_seconds_balance(trace, channel)?;
    }
    for (channel, result) in summary.channels.iter().enumerate() {
        let peak = result.lamp_v_peak / LIMIT;
        tally.highest_peak_over_limit = tally.highest_peak_over_limit.max(peak);
        ensure!(peak <= 1.6, "channel {channel} reached {peak} × the voltage limit");
    }
    Ok(())
}

/// The stretches of time in which `holds` is true.
fn spans(trace: &Trace, holds: impl Fn(&Status) -> bool) -> Vec<Range<f64>> {
    let runs: Vec<_> =
        trace.statuses.chunk_by(|a, b| holds(&a.1) == holds(&b.1)).map(|run| &run[0]).collect();
    let ends = runs.iter().skip(1).map(|(clock, _)| seconds(*clock)).chain([DURATION]);
    runs.iter()
        .zip(ends)
        .filter(|((_, status), _)| holds(status))
        .map(|((clock, _), end)| seconds(*clock)..end)
        .collect()
}

fn is_burning(state: ChannelState) -> bool {
    matches!(state, ChannelState::Lit | ChannelState::Running)
}

fn trips_have_their_cause(
    plan: &Plan,
    trace: &Trace,
    channel: usize,
    tally: &mut Tally,
) -> Result<()> {
    for failed in spans(trace, |status| status.state[channel] == ChannelState::Failed) {
        let cause = trace.status_at(failed.start).fault[channel];
        let was_burning = is_burning(trace.status_at(failed.start - 1e-7).state[channel]);
        let fault = plan.lamp_faults[channel].filter(|(at, _)| *at < failed.start);
        let right = match fault {
            None => false,
            Some((_, "open")) if was_burning => {
                matches!(cause, Fault::BrokenLamp | Fault::OverVoltage)
            }
            Some((_, "open")) => cause == Fault::OpenLamp,
            Some((at, _)) => {
                cause == Fault::Short
                    || (cause == Fault::OpenLamp && failed.start - at < OVP_MEMORY)
            }
        };
        ensure!(
            right,
            "channel {channel} stopped at {} s for \"{cause}\", and its lamp had {fault:?}",
            failed.start
        );
        *tally.faults.entry(cause.to_string()).or_default() += 1;
    }
    Ok(())
}

fn faults_are_caught_in_time(
    plan: &Plan,
    trace: &Trace,
    channel: usize,
    tally: &mut Tally,
) -> Result<()> {
    for striking in spans(trace, |status| status.state[channel] == ChannelState::Striking) {
        ensure!(striking.end - striking.start <= 1.02 * CTIMR, "channel {channel} outlasted CTIMR");
    }
    let Some((at, kind)) = plan.lamp_faults[channel] else { return Ok(()) };
    for powered in spans(trace, |status| {
        !matches!(status.state[channel], ChannelState::Off | ChannelState::Failed)
    }) {
        ensure!(
            powered.end - powered.start.max(at) <= LONGEST_START
                || is_burning(trace.status_at(powered.end - 1e-7).state[channel]),
            "channel {channel} never gave up"
        );
    }
    // A bridged lamp carries its current, and only counts as a fault once that is regulated.
    let watched =
        |state| if kind == "bridged" { state == ChannelState::Running } else { is_burning(state) };
    for burning in spans(trace, |status| watched(status.state[channel]))
        .into_iter()
        .filter(|span| span.end > at)
    {
        let driven = trace.driven_time(channel, burning.start.max(at)..burning.end);
        let around = at - RESTRIKE_WAIT..burning.end.min(at + 300e-6);
        let mut cycles = trace.cycles_of(channel, around.clone());
        // When the frequency changes, a waiting lamp comes up as it does in a burst.
        let steady = burning.start < around.start
            && trace.status_at(around.start).hub == trace.status_at(around.end - 1e-7).hub
            && cycles.all(|(_, cycle)| cycle.overlap > 0.0);
        let (longest, limit) = match steady {
            true => (&mut tally.longest_driven_fault_us, 300e-6),
            false => (&mut tally.longest_after_a_strike_us, RESTRIKE_WAIT),
        };
        *longest = longest.max(driven * 1e6);
        ensure!(driven <= limit, "channel {channel} drove its {kind} lamp for {driven} s");
    }
    Ok(())
}

/// Each cycle's negative pulse must cancel its positive one to the clock, unless a stop cuts it short.
fn volt_seconds_balance(trace: &Trace, channel: usize) -> Result<()> {
    let (mut balance, mut last) = (0, (0, [false; 4]));
    for (clock, pins) in &trace.pins {
        let (switches, [a, b, c, d]) = (pins.gates.of(channel), last.1);
        if switches == last.1 {
            continue;
        }
        let lasted = (clock - last.0) as i64;
        balance += lasted * (i64::from(a && d) - i64::from(b && c));
        if last.1 == [false; 4] && lasted > 20 {
            balance = 0;
        }
        let cycle_begins = switches[0] && !a;
        ensure!(
            (0..=LONGEST_PULSE).contains(&balance) && (balance == 0 || !cycle_begins),
            "channel {channel} is {balance} clocks out of balance at {} s",
            seconds(*clock)
        );
        last = (*clock, switches);
    }
    Ok(())
}

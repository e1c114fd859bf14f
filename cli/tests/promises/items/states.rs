//! The enums that travel on ports, where a parent module knows them by their numbers.

use super::Value;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Wire;
use ccfl_rtl::{ChannelState, Fault};
use rust_hdl::prelude::Bits;
use std::fmt::Display;

fn assert_numbered<T>(states: &[(T, &str)])
where
    T: Value + Copy + Default + Display + Eq + Wire + Into<Bits<3>>,
{
    assert_eq!(T::default(), states[0].0);
    for (number, &(state, label)) in (0..).zip(states) {
        assert_eq!((state.to_raw(), T::from_raw(number)), (number, state));
        assert_eq!((&*state.to_string(), T::LABELS[number as usize]), (label, label));
    }
}

#[test]
fn channel_states_keep_their_numbers_and_labels() {
    assert_numbered(&[
        (ChannelState::Off, "off"),
        (ChannelState::SoftStart, "soft start"),
        (ChannelState::Striking, "striking"),
        (ChannelState::Lit, "lit"),
        (ChannelState::Running, "running"),
        (ChannelState::Failed, "failed"),
    ]);
}

#[test]
fn faults_keep_their_numbers_and_labels() {
    assert_numbered(&[
        (Fault::None, "none"),
        (Fault::OpenLamp, "open lamp"),
        (Fault::Short, "short"),
        (Fault::Timeout, "timeout"),
        (Fault::BrokenLamp, "broken lamp"),
        (Fault::OverVoltage, "over-voltage"),
    ]);
}

#[test]
fn hub_states_keep_their_numbers_and_labels() {
    assert_numbered(&[
        (HubState::Off, "off"),
        (HubState::Waking, "waking"),
        (HubState::Starting, "starting"),
        (HubState::Striking, "striking"),
        (HubState::Running, "running"),
        (HubState::Stopping, "stopping"),
        (HubState::Latched, "latched"),
    ]);
}

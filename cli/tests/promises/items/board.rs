//! `ccfl_bsp`.

use super::Value;
use ccfl_bsp::protocol::{self, ChannelReport, Command, Decoder, Report};
use ccfl_bsp::{BoardDesign, Driver, Revision};
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::{ChannelState, Fault};
use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::str::FromStr;

variants!(Command: Off, On, BrightnessFromPins);
signatures!(Command::Dim: fn(f64) -> Command);
signatures! {
    Command::encode: fn(Command) -> Vec<u8>,
    Command::is_shown_by: fn(Command, &Report) -> bool,
}
implements!(Command: Value + Copy);

signatures! {
    Decoder::push: fn(&mut Decoder, u8) -> Option<Report>,
    Decoder::other_version: fn(&Decoder) -> Option<u8>,
}
implements!(Decoder: Debug + Default + Send + Sync);

fields!(Report {
    chip: &'static str, hub: Option<HubState>, vsync_locked: bool, adc_fault: bool,
    external_fault: bool, host_off: bool, host_dimming: bool, first_failed: Option<usize>,
    vins: f64, vdim: f64, channels: Vec<ChannelReport>,
});
signatures!(Report::brightness: fn(&Report, f64) -> Command);
implements!(Report: Value);

fields!(ChannelReport {
    state: ChannelState,
    fault: Fault,
    current: f64,
    peak_voltage: f64,
    overlap: f64,
});
implements!(ChannelReport: Value);

fields!(BoardDesign { revision: Option<Revision>, driver: Driver, pins: BTreeMap<String, String> });
implements!(BoardDesign: Value + Default);

signatures!(Driver::name: fn(Driver) -> &'static str);
implements!(Driver: Value + Copy + Default + Eq);

signatures!(Revision::name: fn(Revision) -> &'static str);
implements!(Revision: Value + Copy + Default + Display + Eq + FromStr<Err = String>);

#[test]
fn the_line_keeps_its_speed_and_version() {
    assert_constants!(protocol::BAUD: u32 = 1_000_000, protocol::VERSION: u8 = 1);
}

#[test]
fn drivers_and_revisions_keep_their_names_and_defaults() {
    let (drivers, revisions): (&[Driver], &[Revision]) = (Driver::ALL, Revision::ALL);
    for (driver, name) in [(Driver::Ucc27282, "ucc27282"), (Driver::PN, "p+n")] {
        assert!(drivers.contains(&driver));
        assert_eq!(driver.name(), name);
    }
    for (revision, name) in [(Revision::V1, "cu-v1"), (Revision::V2, "cu-v2")] {
        assert!(revisions.contains(&revision));
        assert_eq!((revision.name(), &*revision.to_string()), (name, name));
        assert_eq!(name.parse(), Ok(revision));
    }
    assert_eq!((Driver::default(), Revision::default()), (Driver::Ucc27282, Revision::V2));
}

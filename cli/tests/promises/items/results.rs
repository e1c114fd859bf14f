//! What `ccfl_sim` says of a run and of a design.

use super::Value;
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::{ChannelState, Fault};
use ccfl_sim::{ChannelSummary, Design, Figure, Moment, Outcome, Review, Summary};
use serde::Serialize;

fields!(Summary {
    chip: &'static str, duration: f64, board: bool, hub: Option<HubState>, timeline: Vec<Moment>,
    timeline_omitted: u64, channels: Vec<ChannelSummary>, violations: Vec<String>,
    expectations: Vec<Outcome>,
});
signatures!(Summary::passed: fn(&Summary) -> bool);
implements!(Summary: Value + Serialize);

fields!(ChannelSummary {
    state: ChannelState, fault: Fault, lit_at: Option<f64>, failed_at: Option<f64>, lamp_i_rms: f64,
    lamp_i_mean: f64, lamp_v_rms: f64, overlap: f64, brightness: f64, lamp_v_peak: f64,
    turn_ons: [u64; 2], zero_voltage_turn_ons: [u64; 2],
});
implements!(ChannelSummary: Value + Default + Serialize);

fields!(Moment { time: f64, channels: Vec<usize>, what: String });
implements!(Moment: Value + Serialize);

fields!(Outcome { time: f64, channels: Vec<usize>, expected: String, found: String, met: bool });
implements!(Outcome: Value + Serialize);

fields!(Review { chip: &'static str, figures: Vec<Figure>, warnings: Vec<String> });
signatures!(Review::of: fn(&Design) -> Review);
implements!(Review: Value + Serialize);

fields!(Figure {
    section: &'static str, name: &'static str, value: f64, asked: Option<f64>, unit: &'static str,
});
implements!(Figure: Value + Serialize);

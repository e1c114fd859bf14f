//! What can become of the wire from a sense network to its converter.

/// One of a channel's two sense networks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Network {
    /// FB's rectifier and filter.
    Current,
    /// OVP's divider and peak detector.
    Voltage,
}

/// What has become of one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WireCondition {
    /// It reads true.
    Healthy,
    /// It has come off the lamp, so its capacitor runs down.
    Open,
    /// It passes on half of what it should.
    Half,
    /// It stays at these volts, on the array's scale.
    Held(f64),
    /// It stays where it is.
    Stuck,
    /// It comes from this other channel's network.
    From(usize),
}

/// Where a converter's input gets its voltage.
#[derive(Clone, Copy, Debug)]
pub(super) enum Wire {
    From(usize),
    Held(f64),
}

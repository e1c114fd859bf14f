/// What a chip's equations give, in hertz and seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timing {
    /// The lamp frequency once the lamp is lit.
    pub run_frequency: f64,
    /// The lamp frequency until then.
    pub strike_frequency: f64,
    /// From enable until the soft start is over.
    pub soft_start: f64,
    /// How long a lamp has to strike; zero where the soft start is that time.
    pub strike_time: f64,
    /// How long a fault must last before it latches; zero where the chip has no such delay.
    pub shutdown_delay: f64,
    /// That of the dimming oscillator; zero where the chip has none.
    pub dimming_period: f64,
}

impl Timing {
    /// A chip with one frequency, whose soft start is also its strike time.
    pub(crate) fn fixed(hertz: f64, soft_start: f64) -> Self {
        Self {
            run_frequency: hertz,
            strike_frequency: hertz,
            soft_start,
            strike_time: 0.0,
            shutdown_delay: 0.0,
            dimming_period: 0.0,
        }
    }
}

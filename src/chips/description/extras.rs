/// What a controller does beyond any of the old chips. The default is nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extras {
    /// It dims by measuring its light, takes the host's brightness as a fraction, and has trims.
    pub meters_light: bool,
    /// Its channels are dealt out to so many clocks, which it has as the ports `beat`.
    pub switching_phases: usize,
    /// Its frequency moves until the lamps strike.
    pub sweep: Option<Sweep>,
    /// Afterwards it moves by this part either way.
    pub spread: f64,
    /// The clocks of a cycle at the lowest frequency of either.
    pub longest_period: u64,
    /// How often it starts again after a lamp's fault.
    pub retries: usize,
    /// The part of its rated current that a lamp has after a start.
    pub overdrive: f64,
    /// The least part of the full light that any setting gives.
    pub least_brightness: f64,
}

/// The way from the lamp frequency towards the resonance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    /// The furthest frequency.
    pub end: f64,
    /// The seconds until then.
    pub time: f64,
}

impl Extras {
    /// The longest that a sweep adds to a start, there and back.
    pub fn time_to_sweep(&self) -> f64 {
        self.sweep.map_or(0.0, |sweep| 1.5 * sweep.time)
    }
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            meters_light: false,
            switching_phases: 0,
            sweep: None,
            spread: 0.0,
            longest_period: 0,
            retries: 0,
            overdrive: 1.0,
            least_brightness: 0.0,
        }
    }
}

/// How much of the hardware is simulated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The chips, wired straight to their inverters.
    #[default]
    Chip,
    /// The whole FPGA at its pins, with ADCs, gate drivers and a serial line.
    Board,
}

use super::verilator_versions;

/// Which engine runs a simulation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// Steps the rust-hdl blocks directly, and needs only cargo.
    Native,
    /// Runs the exported Verilog, compiled once and cached.
    Verilator,
    /// Compiles the rust-hdl blocks to machine code in this process, and needs only cargo.
    Compiled,
}

impl EngineKind {
    /// For a block that the compiled engine refuses: Verilator if version 5 of it and a C++
    /// compiler are installed, otherwise the native engine.
    pub(crate) fn fallback() -> Self {
        if verilator_versions().is_ok() { Self::Verilator } else { Self::Native }
    }

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Native => "native",
            Self::Verilator => "verilator",
            Self::Compiled => "compiled",
        }
    }
}

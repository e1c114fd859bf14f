use std::fmt;

/// Why a block cannot be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    block: String,
    reason: String,
}

impl Refusal {
    /// `path` is as rust-hdl writes it, with `$` between the names.
    pub(crate) fn new(path: &str, reason: impl Into<String>) -> Self {
        Self { block: path.replace('$', "."), reason: reason.into() }
    }

    /// The instance that is at fault, such as `top.uart.pad`.
    pub fn block(&self) -> &str {
        &self.block
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { block, reason } = self;
        write!(f, "the compiled engine cannot run `{block}`: {reason}; use another engine")
    }
}

impl std::error::Error for Refusal {}

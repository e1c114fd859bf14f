//! What goes over the SMBus.

/// A Write Byte if it has `data`, and otherwise a Read Byte.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub address: u8,
    pub register: u8,
    pub data: Option<u8>,
    pub hertz: f64,
}

/// A finished SMBus transfer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transfer {
    pub request: Request,
    /// The byte that was written or read; none if the target did not acknowledge.
    pub byte: Option<u8>,
}

use anyhow::Result;

/// The bytes to and from a board, real or simulated. A host sees nothing else of it.
pub trait Link {
    /// Sends `request`, waits a little, and gives what has arrived.
    fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>>;

    /// The time since the link was opened, as the board has lived it.
    fn seconds(&self) -> f64;
}

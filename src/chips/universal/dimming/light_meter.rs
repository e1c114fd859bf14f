use super::{Light, NewBurst};
use crate::bundle;
use crate::control::Samples;
use crate::design::units::Code;
use crate::hdl::ports::Ports;
use crate::hdl::register::Register;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

bundle! {
    /// What is kept of a channel's light.
    pub struct Account {
        /// The light that it still owes.
        lacking: Light,
        glows: Bit,
    }
}

/// Takes each channel's FB off the light that it owes, from one burst to the next.
///
/// In the dark the converter's noise would add up to as much as the weakest burst. So FB counts
/// from eight codes up, until it is below four again.
#[derive(LogicBlock, Ports, Default)]
pub struct LightMeter {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) samples: Samples<In>,
    pub(crate) new: NewBurst<In>,
    pub(crate) earlier: Account<In>,
    pub(crate) now: Account<Out>,
    /// Inverted, as the carry chain takes it.
    not_counted: DFF<Code>,
    owed: DFF<Light>,
    kept: Register<Account>,
}

impl LightMeter {
    /// The clocks until its outputs follow its inputs.
    pub const LATENCY: u32 = 3;
}

impl Logic for LightMeter {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, not_counted, owed, kept);
        Account::join(&mut self.kept.q, &mut self.now);
        self.kept.d.glows.next = self.samples.fb.val().get_bits::<9>(3).any()
            || (self.earlier.glows.val() && self.samples.fb.val().get_bit(2));
        self.not_counted.d.next = 0xfff.into();
        if self.now.glows.val() {
            self.not_counted.d.next = self.samples.fb.val() ^ 0xfff;
        }
        self.owed.d.next = self.earlier.lacking.val();
        if self.new.begins.val() {
            self.owed.d.next = self.new.quota.due.val();
        }
        self.kept.d.lacking.next =
            self.owed.q.val() - bit_cast::<22, 12>(self.not_counted.q.val() ^ 0xfff);
    }
}

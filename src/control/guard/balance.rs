use super::bounds::MARGIN;
use crate::blocks::Rom;
use crate::control::NOMINAL_SUPPLY_PIN;
use crate::control::tuning::{Tuning, steps};
use crate::design::units::{Code, code, volts};
use crate::hdl::ports::Ports;
use crate::hdl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// The voltage sense in bands of 128 codes. The highest has all that is above.
pub type Band = Bits<4>;

/// The highest code of a band, unless it is the open one at the top.
pub(super) fn top_of(band: u32) -> Option<u32> {
    (band < 15).then_some(128 * (band + 1))
}

/// The drive in eights of steps. The highest stands for no limit.
type Coarse = Bits<8>;

/// Weighs the drive against what the senses show of it. Latency: three clocks.
///
/// The tank is linear whatever the lamp does, so the lamp's voltage and current tell the drive
/// behind them. If there is much more than that, a sense reads low or the transformer is bad.
#[derive(LogicBlock, Ports)]
pub struct Balance {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) current: Signal<In, Code>,
    pub(crate) voltage: Signal<In, Code>,
    pub(crate) striking: Signal<In, Bit>,
    /// The [`Regulator`](crate::control::Regulator)'s.
    pub(crate) drive: Signal<In, Bits<12>>,
    pub(crate) supply: Signal<In, Code>,
    /// After one clock.
    pub(crate) band: Signal<Out, Band>,
    /// The drive is more than is given on trust; and more than half of that.
    pub(crate) untrusted: Signal<Out, Bit>,
    pub(crate) audible: Signal<Out, Bit>,
    /// It gives the nominal tank the rated current, or more; and any tank within its tolerance.
    pub(crate) ample: Signal<Out, Bit>,
    pub(crate) generous: Signal<Out, Bit>,
    pub(crate) overdriven: Signal<Out, Bit>,
    current_shift: Constant<Bits<4>>,
    /// Each at the running frequency, and at the striking one.
    trusted: [Constant<Coarse>; 2],
    half_trusted: [Constant<Coarse>; 2],
    rated: Constant<Coarse>,
    above_rated: Constant<Coarse>,
    /// By frequency, band of the voltage, and current.
    plausible: Rom<10, 8>,
    allowances: Rom<5, 6>,
    shifted: Signal<Local, Code>,
    current_band: DFF<Bits<5>>,
    voltage_band: DFF<Band>,
    coarse: DFF<Coarse>,
    /// Two's complement.
    allowing: DFF<Bits<9>>,
    is_untrusted: DFF<Bit>,
    is_audible: DFF<Bit>,
    is_ample: DFF<Bit>,
    is_generous: DFF<Bit>,
    is_overdriven: DFF<Bit>,
}

impl Balance {
    /// With the table of the plant's tank.
    pub fn new(tuning: &Tuning) -> Self {
        // The finest bands of which the last begins well above the rated current.
        let shift = (1.15 * f64::from(code(tuning.current_volts())) / 31.0).log2().ceil() as u32;
        let coarse = |steps: i64| (steps / 8).clamp(0, 255);
        let plausible = |address: u32| {
            let (striking, current) = (address >> 9 == 1, address & 31);
            let voltage = top_of(address >> 5 & 15).filter(|_| current < 31);
            let most = |voltage| tuning.plausible_drive(striking, (current + 1) << shift, voltage);
            voltage.map(most).map_or(255, coarse)
        };
        let trusted = |part: f64| {
            let most = |striking| coarse(tuning.trusted_drive(striking) + steps(part));
            [false, true].map(|striking| Constant::new(bits(most(striking) as u64)))
        };
        Balance!(
            current_shift: Constant::new(shift.to_bits()),
            trusted: trusted(1.0),
            half_trusted: trusted(0.5),
            rated: Constant::new(bits(coarse(tuning.rated_drive()) as u64)),
            above_rated: Constant::new(bits(coarse(tuning.rated_drive() + steps(MARGIN)) as u64)),
            plausible: Rom::new(plausible),
            allowances: Rom::new(|band| {
                coarse(tuning.supply_allowance(volts(128 * band + 64) / NOMINAL_SUPPLY_PIN))
            }),
        )
    }
}

impl Logic for Balance {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, plausible, allowances, current_band, voltage_band, coarse, allowing);
        clock!(self, clock, is_untrusted, is_audible, is_ample, is_generous, is_overdriven);
        self.shifted.next = self.current.val() >> self.current_shift.val();
        self.current_band.d.next = self.shifted.val().get_bits::<5>(0);
        if self.shifted.val().get_bits::<7>(5).any() {
            self.current_band.d.next = 31.into();
        }
        self.voltage_band.d.next = self.voltage.val().get_bits::<4>(7);
        if self.voltage.val().get_bit(11) {
            self.voltage_band.d.next = 15.into();
        }
        self.band.next = self.voltage_band.q.val();
        self.plausible.address.next = ((bit_cast::<10, 4>(self.voltage_band.q.val()) << 5)
            | bit_cast::<10, 5>(self.current_band.q.val()))
        .replace_bit(9, self.striking.val());

        self.coarse.d.next = self.drive.val().get_bits::<8>(3);
        if self.drive.val().get_bit(11) {
            self.coarse.d.next = 255.into();
        }
        self.allowances.address.next = self.supply.val().get_bits::<5>(7);
        self.allowing.d.next =
            bit_cast::<9, 8>(self.coarse.q.val()) - bit_cast::<9, 6>(self.allowances.word.val());
        self.is_overdriven.d.next = !self.allowing.q.val().get_bit(8)
            && (self.allowing.q.val().get_bits::<8>(0) > self.plausible.word.val());
        self.overdriven.next = self.is_overdriven.q.val();
        self.is_untrusted.d.next = self.coarse.q.val() > self.trusted[0].val();
        self.is_audible.d.next = self.coarse.q.val() > self.half_trusted[0].val();
        if self.striking.val() {
            self.is_untrusted.d.next = self.coarse.q.val() > self.trusted[1].val();
            self.is_audible.d.next = self.coarse.q.val() > self.half_trusted[1].val();
        }
        self.is_ample.d.next = self.coarse.q.val() > self.rated.val();
        self.is_generous.d.next = self.coarse.q.val() > self.above_rated.val();
        self.generous.next = self.is_generous.q.val();
        self.ample.next = self.is_ample.q.val();
        self.audible.next = self.is_audible.q.val();
        self.untrusted.next = self.is_untrusted.q.val();
    }
}

use ccfl_rtl::blocks::Slot;
use ccfl_rtl::description::Description;
use ccfl_rtl::oz976::MAX_CHANNELS;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::states;
use rust_hdl::prelude::*;

states! {
    /// What is done for every channel in one round of turns.
    pub enum Job {
        /// Nothing, until the next scan.
        Rest = "rest",
        /// Adds FB to its average.
        SumCurrent = "sum current",
        /// Keeps the highest OVP since the recorder's last sample.
        HoldPeak = "hold peak",
        /// Notes the level, the state and the fault.
        NoteChannel = "note channel",
        /// Adds OVP to its average.
        SumVoltage = "sum voltage",
        /// Puts FB's average in its register.
        ShowCurrent = "show current",
        /// The same for OVP, with the cause of a fault.
        ShowVoltage = "show voltage",
        /// Keeps the highest OVP until the lamp strikes.
        StrikeVoltage = "strike voltage",
        /// Counts the scans until then.
        StrikeTime = "strike time",
        /// The same, more slowly.
        StrikeSlow = "strike slow",
    }
}

/// Runs through the `Job`s once for each scan of the ADCs, a round of turns for each.
///
/// The nine take 17.3 µs, and the shortest scan 18.7 µs. So every sample is used once, and the
/// averages share the scan's freedom from the lamp's ripple.
#[derive(LogicBlock, Ports)]
pub struct Agenda {
    pub(crate) clock: Signal<In, Clock>,
    pub(crate) scanned: Signal<In, Bit>,
    /// High for a clock, and `slot` has stood still for the one before.
    pub(crate) turn_end: Signal<In, Bit>,
    pub(crate) slot: Signal<In, Slot>,
    pub(crate) job: Signal<Out, Job>,
    /// The turn is the last of its round.
    pub(crate) last_turn: Signal<Out, Bit>,
    /// High for a clock after the last job.
    pub(crate) finished: Signal<Out, Bit>,
    last_slot: Constant<Slot>,
    doing: DFF<Job>,
    is_last_turn: DFF<Bit>,
    is_due: DFF<Bit>,
    has_finished: DFF<Bit>,
}

impl Agenda {
    /// A chip without a hub shows only its one turn of each round.
    pub fn new(chip: &Description) -> Self {
        let last_slot = if chip.has_hub { MAX_CHANNELS - 1 } else { 0 };
        Agenda!(last_slot: Constant::new(last_slot.to_bits()))
    }
}

impl Logic for Agenda {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, doing, is_due);
        clock!(self, clock, is_last_turn, has_finished);
        self.is_last_turn.d.next = self.slot.val() == self.last_slot.val();
        self.has_finished.d.next = false;
        if self.turn_end.val() && self.is_last_turn.q.val() {
            self.has_finished.d.next = self.doing.q.val() == Job::StrikeSlow;
            match self.doing.q.val() {
                Job::SumCurrent => self.doing.d.next = Job::HoldPeak,
                Job::HoldPeak => self.doing.d.next = Job::NoteChannel,
                Job::NoteChannel => self.doing.d.next = Job::SumVoltage,
                Job::SumVoltage => self.doing.d.next = Job::ShowCurrent,
                Job::ShowCurrent => self.doing.d.next = Job::ShowVoltage,
                Job::ShowVoltage => self.doing.d.next = Job::StrikeVoltage,
                Job::StrikeVoltage => self.doing.d.next = Job::StrikeTime,
                Job::StrikeTime => self.doing.d.next = Job::StrikeSlow,
                _ => {
                    self.doing.d.next = Job::Rest;
                    if self.is_due.q.val() {
                        self.doing.d.next = Job::SumCurrent;
                    }
                }
            }
        }
        if self.scanned.val() {
            self.is_due.d.next = true;
        } else if self.doing.q.val() == Job::SumCurrent {
            self.is_due.d.next = false;
        }
        self.job.next = self.doing.q.val();
        self.last_turn.next = self.is_last_turn.q.val();
        self.finished.next = self.has_finished.q.val();
    }
}

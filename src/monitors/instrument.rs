use super::legs::LegMonitor;
use super::probes::ProbeMonitor;
use super::stop::StopMonitor;
use super::verdict::{Verdict, Verdicts, verdict};
use crate::chips::array::oz976::PerChannel;
use crate::chips::description::Rule;
use crate::hdl::ports::Ports;
use crate::instrument::Plan;
use rust_hdl::prelude::*;

/// Every property of the instrument's plan. Its inputs are those of the same names on a chip's
/// [`Monitor`](super::Monitor), and both outputs are sticky.
#[derive(LogicBlock, Ports)]
pub struct InstrumentMonitor {
    clock: Signal<In, Clock>,
    a_on: Signal<In, PerChannel>,
    b_on: Signal<In, PerChannel>,
    c_on: Signal<In, PerChannel>,
    d_on: Signal<In, PerChannel>,
    reset_pin: Signal<In, Bit>,
    in_reset: Signal<In, Bit>,
    enable: Signal<In, Bit>,
    fault_in: Signal<In, Bit>,
    adc_fault: Signal<In, Bit>,
    probing: Signal<In, Bit>,
    broken: Signal<Out, Verdicts>,
    witnessed: Signal<Out, Verdicts>,

    /// For reset, the enable pin, the fault input and the ADC.
    stops: [StopMonitor; 4],
    shoot_through: Verdict,
    dead_time: Verdict,
    probes: ProbeMonitor,
    built: Constant<PerChannel>,
    first_pair: LegMonitor,
    second_pair: LegMonitor,
    adc_was_well: DFF<Bit>,
    conducting: Signal<Local, PerChannel>,
}

impl InstrumentMonitor {
    /// The monitor of a plan.
    pub fn new(plan: &Plan) -> Self {
        let (dead_time, [first, second]) = verdict!(plan, Rule::DeadTime(clocks) => clocks);
        InstrumentMonitor!(
            stops: [
                verdict!(plan, Rule::Reset(clocks) => clocks),
                verdict!(plan, Rule::Enable(clocks) => clocks),
                verdict!(plan, Rule::FaultInput(clocks) => clocks),
                verdict!(plan, Rule::AdcLatch(clocks) => clocks),
            ]
            .map(StopMonitor::new),
            shoot_through: verdict!(plan, Rule::ShootThrough => ()).0,
            dead_time,
            probes: ProbeMonitor::new(plan),
            built: Constant::new(bits((1 << plan.channels) - 1)),
            first_pair: LegMonitor::new(first),
            second_pair: LegMonitor::new(second),
        )
    }
}

impl Logic for InstrumentMonitor {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shoot_through, dead_time, probes, first_pair, second_pair);
        clock!(self, clock, adc_was_well);
        self.probes.a_on.next = self.a_on.val();
        self.probes.b_on.next = self.b_on.val();
        self.probes.c_on.next = self.c_on.val();
        self.probes.d_on.next = self.d_on.val();
        self.probes.probing.next = self.probing.val();

        self.first_pair.high_on.next = self.a_on.val();
        self.first_pair.low_on.next = self.b_on.val();
        self.second_pair.high_on.next = self.c_on.val();
        self.second_pair.low_on.next = self.d_on.val();
        self.shoot_through.breaks.next =
            self.first_pair.shoot_through.val() || self.second_pair.shoot_through.val();
        self.dead_time.breaks.next =
            self.first_pair.dead_time_short.val() || self.second_pair.dead_time_short.val();
        self.shoot_through.witnesses.next = self.first_pair.switched.val() == self.built.val();
        self.dead_time.witnesses.next = self.first_pair.switched.val() == self.built.val();

        self.adc_was_well.d.next = !self.adc_fault.val() && !self.in_reset.val();
        self.stops[0].cause.next = self.reset_pin.val();
        self.stops[0].released.next = true;
        self.stops[1].cause.next = !self.enable.val();
        self.stops[1].released.next = true;
        self.stops[2].cause.next = self.fault_in.val();
        self.stops[2].released.next = self.in_reset.val();
        self.stops[3].cause.next =
            self.adc_fault.val() && self.adc_was_well.q.val() && !self.in_reset.val();
        self.stops[3].released.next = self.in_reset.val();

        self.conducting.next =
            self.a_on.val() | self.b_on.val() | self.c_on.val() | self.d_on.val();
        self.broken.next = self.shoot_through.broken.val()
            | self.dead_time.broken.val()
            | self.probes.broken.val();
        self.witnessed.next = self.shoot_through.witnessed.val()
            | self.dead_time.witnessed.val()
            | self.probes.witnessed.val();
        for i in 0..4 {
            self.stops[i].clock.next = self.clock.val();
            self.stops[i].conducting.next = self.conducting.val().any();
            self.broken.next = self.broken.val() | self.stops[i].broken.val();
            self.witnessed.next = self.witnessed.val() | self.stops[i].witnessed.val();
        }
    }
}

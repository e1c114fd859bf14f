use super::Review;
use crate::models::LampCondition;
use ccfl_bsp::sensing::supply_division;
use ccfl_rtl::array::{Design, Settings};
use ccfl_rtl::blocks::{Oscillator, SlotSequencer, Strobe};
use ccfl_rtl::inverter::HIGHEST_RINGING;
use ccfl_rtl::oz972::{
    DEAD_TIME_AB, DEAD_TIME_CD, FB_TARGET, MAX_OVERLAP, OVP_THRESHOLD, longest_overlap,
};
use ccfl_rtl::oz976::{REF_TICKS, VINS_OFF, VINS_ON};
use ccfl_rtl::units::{clocks_at_least, code, seconds, volts};

impl Review {
    pub(super) fn array(&mut self, settings: &Settings) {
        let Design { hub, channel, plant, .. } = *settings.design();
        for (name, hertz) in [
            ("lamp frequency", hub.run_frequency()),
            ("striking frequency", hub.strike_frequency()),
        ] {
            self.achieved(name, hertz, 0.5 / seconds(Oscillator::half_period(hertz)), "Hz");
        }
        let triangle = f64::from(2 * code(2.0));
        let lct = Strobe::rate(hub.lct_frequency() * triangle) / triangle;
        self.achieved("LCT frequency", hub.lct_frequency(), lct, "Hz");
        self.achieved("resonator", hub.resonator, Strobe::rate(hub.resonator), "Hz");
        let (steps, soft_start) = (settings.highest_level() as f64, channel.soft_start_time());
        self.achieved("soft start", soft_start, steps / Strobe::rate(steps / soft_start), "s");
        let rounds = SlotSequencer::rounds(channel.strike_time());
        self.achieved(
            "strike time",
            channel.strike_time(),
            rounds as f64 * SlotSequencer::ROUND,
            "s",
        );
        for (name, time) in [("dead time A/B", DEAD_TIME_AB), ("dead time C/D", DEAD_TIME_CD)] {
            self.achieved(name, time, seconds(clocks_at_least(time)), "s");
        }
        let [longest, half] = [longest_overlap, Oscillator::half_period]
            .map(|clocks| clocks(hub.run_frequency()) as f64);
        self.achieved("maximum overlap", MAX_OVERLAP, longest / half, "%");
        for (name, level) in [("FB set point", FB_TARGET), ("OVP threshold", OVP_THRESHOLD)] {
            self.achieved(name, level, volts(code(level)), "V");
        }
        self.add("Controller", "dimming frequency on LCT", 2.0 * lct, "Hz");
        self.add(
            "Controller",
            "REF before and after ENA_PP",
            REF_TICKS as f64 / hub.resonator,
            "s",
        );
        for (name, vins) in
            [("starts above a supply of", VINS_ON), ("stops below a supply of", VINS_OFF)]
        {
            self.add("Controller", name, vins / supply_division(plant.inverter.supply), "V");
        }
        if let Some((share, overlap)) = settings.waiting_current().zip(settings.waiting_overlap()) {
            self.add(
                "Controller",
                "current while waiting for TALK",
                share * plant.lamp.current,
                "A",
            );
            self.add("Controller", "overlap while waiting for TALK", overlap, "%");
            let ringing = settings.ringing_while_waiting(share);
            if ringing > HIGHEST_RINGING {
                self.warnings.push(format!(
                    "a lamp that breaks at the striking frequency can ring to {ringing:.1} times the \
                     voltage limit, as less current would not keep it lit; raise `rt1`"
                ));
            }
        }
    }
}

pub(super) fn overlap_for(settings: &Settings, rms: f64, lamps: LampCondition) -> Option<f64> {
    let Design { hub, plant, .. } = settings.design();
    let (hertz, load) = match lamps {
        LampCondition::Open => (hub.strike_frequency(), 0.0),
        _ => (hub.run_frequency(), plant.lamp.conductance()),
    };
    plant.inverter.overlap_for(rms, hertz, load).filter(|overlap| *overlap <= MAX_OVERLAP)
}

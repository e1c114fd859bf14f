//! From the board to the host: a board that was flashed by the release is still understood.

use crate::released;
use ccfl_bsp::protocol::{Command, Decoder, Report};

/// Every value of a report, finely enough to show one code of any register.
fn describe(report: &Report) -> Vec<String> {
    let flags = [
        (report.vsync_locked, " vsync_locked"),
        (report.adc_fault, " adc_fault"),
        (report.external_fault, " external_fault"),
        (report.host_off, " host_off"),
        (report.host_dimming, " host_dimming"),
    ];
    let flags: String = flags.iter().filter(|(set, _)| *set).map(|(_, name)| *name).collect();
    let [darkest, brightest] = [0.0, 1.0].map(|fraction| match report.brightness(fraction) {
        Command::Dim(volts) => volts,
        other => panic!("{other:?} sets no brightness"),
    });
    let Report { chip, hub, first_failed, vins, vdim, .. } = report;
    let board = format!(
        "{chip} hub={hub:?} first_failed={first_failed:?} vins={vins:.4} vdim={vdim:.4} \
         dimming={darkest:.4}..{brightest:.4}{flags}"
    );
    let channels = report.channels.iter().map(|it| {
        let (state, fault) = (it.state, it.fault);
        format!(
            "  {state:?} {fault:?} {:.7} A {:.2} V {:.5}",
            it.current, it.peak_voltage, it.overlap
        )
    });
    [board].into_iter().chain(channels).collect()
}

#[test]
fn released_streams_decode_to_the_same_values() {
    for chip in ["oz976", "bit3105"] {
        let mut decoder = Decoder::default();
        let stream = released::bytes(&format!("serial/{chip}.bin"));
        let reports = stream.into_iter().filter_map(|byte| decoder.push(byte));
        let today: Vec<_> = reports.flat_map(|report| describe(&report)).collect();
        assert_eq!(today, released::lines(&format!("serial/{chip}.txt")), "{chip}");
    }
}

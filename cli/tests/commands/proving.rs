//! `ccfl prove`.

use crate::common::{Expect, Home};

#[test]
#[ignore = "needs yosys; run `make test`"]
fn the_default_design_is_proved_for_both_drivers_with_every_witness() {
    let said = Home::new().ccfl("prove").exits(0);
    assert_eq!(
        said.lines()
            .filter(|line| line.matches(" proved ").count() == 2 && line.contains(" seen "))
            .count(),
        11,
        "{said}"
    );
}

#[test]
fn a_time_out_or_a_crash_is_never_a_proof() {
    let home = Home::new();
    home.write("chip.toml", "chip = \"oz965\"\noz965.sst = \"100nF\"");
    let prove = |abc: &str| {
        let mut command = home.ccfl("prove chip.toml");
        command
            .env("YOSYS", home.stand_in("yosys", "true"))
            .env("YOSYS_ABC", home.stand_in("abc", abc));
        command
    };
    prove("echo 'Property UNDECIDED.'").exits_saying(1, "not everything is proved");
    prove("echo 'Property UNDECIDED.'").arg("--json").exits_saying(1, "\"undecided\"");
    prove("case \"$2\" in *reset.cex) exec sleep 600; esac; echo 'Property proved.'")
        .args(["--timeout", "1"])
        .exits_saying(1, "raise --timeout");
    prove("echo 'No output asserted in 100 frames.'").exits_saying(3, "no verdict");
    prove("echo 'Property proved.'; exit 1").exits_saying(3, "failed");
}

//! `ccfl flash`, with stand-ins for the USB bus and the programmers.

use crate::building::with_stand_ins;
use crate::common::{Expect, GIVEN, Home};
use std::fs;
use std::process::Command;

/// Keeps each device's flash in a file, named for the address that it is given. The words are those
/// of the real programs, and `$WRITE` and `$READ` replace what it does.
const PROGRAMMER: &str = r#"
for word; do
    case $last in --busdev-num | -d) flash="../../flash $(echo "$word" | tr / :)" ;; esac
    last=$word
done
echo "$*" >> ../../calls
case "$*" in
    *--dump-flash* | *-R*) eval "${READ-cp \"\$flash\" \"\$last\"}" ;;
    *) eval "${WRITE-cp \"\$last\" \"\$flash\"}" ;;
esac
printf "${CDONE-Wait for CDONE DONE\n}"
printf "$COMPLAINT" >&2"#;

/// What each version of openFPGALoader prints, by its `ice40.cpp` and `libusb_ll.cpp`. A failure's last
/// word goes to standard error.
pub struct Wording {
    pub waiting: &'static str,
    pub done: &'static str,
    failed: &'static str,
    scan_heading: &'static str,
}

pub const VERSIONS: [Wording; 2] = [
    // 0.10
    Wording {
        waiting: "Wait for CDONE ",
        done: "DONE\n",
        failed: "FAIL\n",
        scan_heading: "Bus device vid:pid       probe type      manufacturer serial               product",
    },
    // 1.0 and 1.1
    Wording {
        waiting: "Reset and Wait for CDONE:\n",
        done: "Done\n",
        failed: "Fail\n",
        scan_heading: "Bus device vid:pid       probe_type manufacturer serial   product",
    },
];

/// Lists an FT2232H as Linux does.
pub fn plug_in(home: &Home, (bus, address): (u8, u8), product: &str) {
    let (busnum, devnum) = (bus.to_string(), address.to_string());
    let files = [
        ("idVendor", "0403"),
        ("idProduct", "6010"),
        ("busnum", &busnum),
        ("devnum", &devnum),
        ("product", product),
    ];
    for (file, text) in files {
        home.write(&format!("usb/{bus}-{address}/{file}"), &format!("{text}\n"));
    }
}

pub fn flash(home: &Home, arguments: &str) -> Command {
    fs::create_dir_all(home.path("usb")).unwrap();
    let mut command = home.ccfl(&format!("flash {arguments}"));
    command.env("CCFL_USB_DEVICES", home.path("usb")).env_remove("ICEPROG");
    command.env("OPENFPGALOADER", home.stand_in("programmer", PROGRAMMER));
    command
}

fn built_for(revision: &str) -> Home {
    let home = Home::new();
    home.write("design.toml", GIVEN);
    with_stand_ins(&home, &format!("build --board {revision}"), 120).exits(0);
    home
}

#[test]
fn only_a_fresh_bitstream_of_the_design_is_written() {
    let home = Home::new();
    home.write("design.toml", GIVEN);
    plug_in(&home, (1, 5), "Alchitry Cu");
    flash(&home, "--board cu-v1").exits_saying(2, "no finished build");
    with_stand_ins(&home, "build --board cu-v1", 120).exits(0);
    home.write("other.toml", &GIVEN.replace("10nF", "12nF"));
    flash(&home, "--board cu-v2").exits_saying(2, "is for the cu-v1, not the cu-v2");
    flash(&home, "other.toml --board cu-v1").exits_saying(2, "stale");
    home.write("out/build/top.bin", "other bits");
    flash(&home, "--board cu-v1").exits_saying(2, "has changed");
    assert!(!home.path("calls").exists());
}

#[test]
fn the_board_gives_the_revision_and_the_other_one_is_refused() {
    let home = built_for("cu-v2");
    home.write("named.toml", &format!("{GIVEN}[board]\nrevision = 'cu-v2'"));
    plug_in(&home, (1, 5), "Alchitry Cu");
    flash(&home, "").exits_saying(2, "is for the cu-v2, not the cu-v1");
    flash(&home, "--board cu-v2").exits_saying(2, "the board is a cu-v1");
    flash(&home, "named.toml").exits_saying(2, "the board is a cu-v1");
    assert!(!home.path("calls").exists());

    plug_in(&home, (1, 5), "Alchitry Cu V2");
    for arguments in ["", "--board cu-v2", "named.toml"] {
        flash(&home, arguments).exits_saying(0, "Flashed the cu-v2 with openFPGALoader");
    }
}

#[test]
fn the_cu_is_addressed_and_no_other_ft2232h_is_taken_for_one() {
    let home = built_for("cu-v2");
    flash(&home, "").exits_saying(3, "no board was found; plug the Cu in");
    plug_in(&home, (1, 2), "Dual RS232-HS");
    plug_in(&home, (1, 3), "Alchitry Au V2");
    flash(&home, "--board cu-v2").exits_saying(3, "\"Dual RS232-HS\" at USB 1:2");
    plug_in(&home, (1, 4), "Alchitry Cu");
    plug_in(&home, (3, 10), "Alchitry Cu V2");
    flash(&home, "").exits_saying(3, "several boards");
    assert!(!home.path("calls").exists());

    flash(&home, "--board cu-v2").exits(0);
    assert_eq!(home.read("flash 3:10"), "bits\n");
    let calls = "-b ice40_generic --busdev-num 3:10 top.bin\n\
                 -b ice40_generic --busdev-num 3:10 --dump-flash --file-size 5 ";
    assert!(home.read("calls").starts_with(calls), "{}", home.read("calls"));
    plug_in(&home, (3, 11), "Alchitry Cu V2");
    flash(&home, "--board cu-v2").exits_saying(3, "several boards");
}

#[test]
fn without_linuxs_list_openfpgaloader_scans_the_bus() {
    let home = built_for("cu-v2");
    let flash_with = |version: usize, rows: &[&str]| {
        let table = format!("{}\n{}", VERSIONS[version].scan_heading, rows.join("\n"));
        let scan = format!("echo '{table}' && printf \"$COMPLAINT\" >&2");
        let script = format!("test \"$1\" = --scan-usb && {scan} && exit\n{PROGRAMMER}");
        let mut command = flash(&home, "");
        command.env("CCFL_USB_DEVICES", home.path("absent"));
        command.env("OPENFPGALOADER", home.stand_in("scanner", &script));
        command
    };
    let other =
        "000 004    0x0403:0x6010 FTDI2232        Digilent     210319B4A3B5 Digilent USB Device";
    let cu = |bus| {
        format!(
            "{bus} 010    0x0403:0x6010 FTDI2232        Alchitry     FT4ZS6I3     Alchitry Cu V2"
        )
    };
    flash_with(0, &[other]).exits_saying(3, "Digilent USB Device");
    flash_with(1, &[other, &cu("000")]).exits_saying(3, "unplug all but the Cu");
    let denied = "Error: can't open device with vid:vid = 0x0403:0x6010. Error code -3 Access denied \
                  (insufficient permissions)\n";
    flash_with(1, &[]).env("COMPLAINT", denied).exits_saying(3, "udev");
    assert!(!home.path("calls").exists());
    flash_with(0, &[&cu("000")]).exits(0);
    flash_with(1, &[other, &cu("020")]).exits(0);
    assert_eq!(["flash 0:10", "flash 20:10"].map(|file| home.read(file)), ["bits\n"; 2]);
}

#[test]
fn flashed_is_said_only_of_a_flash_that_reads_back_and_loads() {
    let home = built_for("cu-v2");
    plug_in(&home, (1, 5), "Alchitry Cu V2");
    let locked = ("WRITE", "echo 'Error: block protection is set'");
    let not_loaded = ("CDONE", "Wait for CDONE FAIL");
    let cases: [(&[_], &[_]); 7] = [
        (&[locked, not_loaded], &["block protection is set", "half written"]),
        // The old bitstream loads as well as the new one would.
        (&[locked], &["does not read back", "half written"]),
        (&[("WRITE", "printf bit > \"$flash\"")], &["does not read back", "half written"]),
        (&[("WRITE", "echo 'usb bulk write failed'; exit 1")], &["bulk write", "half written"]),
        (&[("READ", "true")], &["could not be read back", "half written"]),
        (&[("CDONE", "")], &["CDONE stayed low"]),
        (
            &[("WRITE", "echo 'unable to open ftdi device: -4 (usb_open() failed)'; exit 1")],
            &["udev"],
        ),
    ];
    for (behaviour, expected) in cases {
        home.write("flash 1:5", "old!\n");
        let said = flash(&home, "").envs(behaviour.iter().copied()).exits(3);
        assert!(expected.iter().all(|words| said.contains(words)), "{behaviour:?}: {said}");
        assert!(!said.contains("Flashed"), "{said}");
    }
    for Wording { waiting, failed, .. } in VERSIONS {
        flash(&home, "")
            .envs([("CDONE", waiting), ("COMPLAINT", failed)])
            .exits_saying(3, "CDONE stayed low");
    }
}

#[test]
fn an_interrupted_flash_says_that_it_may_be_half_written() {
    let home = built_for("cu-v2");
    plug_in(&home, (1, 5), "Alchitry Cu V2");
    let once = "kill -INT $PPID; sleep 1; exit 130";
    let twice = "kill -INT $PPID; sleep 1; kill -INT $PPID; sleep 1";
    for interruption in [once, twice] {
        let said = flash(&home, "").env("WRITE", interruption).exits(130);
        assert!(said.contains("half written") && !said.contains("nothing was written"), "{said}");
    }
}

#[test]
fn iceprog_flashes_a_v1_and_is_not_offered_to_a_v2() {
    let with_iceprog = |home: &Home| {
        let mut command = flash(home, "");
        command.env_remove("OPENFPGALOADER").env("ICEPROG", home.path("programmer"));
        command.env("CDONE", "cdone: high\ncdone: low\ncdone: high\nBye.");
        command
    };
    let home = built_for("cu-v1");
    plug_in(&home, (2, 7), "Alchitry Cu");
    with_iceprog(&home).exits_saying(0, "Flashed the cu-v1 with iceprog");
    assert!(home.read("calls").starts_with("-d d:002/007 top.bin\n-d d:002/007 -R 5 "));
    with_iceprog(&home).env("CDONE", "cdone: high\ncdone: low").exits_saying(3, "CDONE stayed low");
    with_iceprog(&home)
        .env_remove("ICEPROG")
        .env("PATH", "")
        .exits_saying(3, "apt install openfpgaloader");

    let home = built_for("cu-v2");
    plug_in(&home, (2, 7), "Alchitry Cu V2");
    let said = with_iceprog(&home).env("PATH", "").exits(3);
    assert!(
        said.contains("cannot unlock") && said.contains("apt install openfpgaloader"),
        "{said}"
    );
    assert!(!home.path("calls").exists());
}

#[test]
#[ignore = "needs openFPGALoader and iceprog, and no board plugged in; run `make test`"]
fn the_real_programmers_take_the_options_and_find_no_board() {
    // With a board present, this could overwrite its flash with the stand-in's bits.
    let listed =
        fs::read_dir("/sys/bus/usb/devices").into_iter().flatten().flatten().any(|device| {
            fs::read_to_string(device.path().join("idVendor")).is_ok_and(|id| id.trim() == "0403")
        });
    let on_macos = fs::read_dir("/dev")
        .unwrap()
        .flatten()
        .any(|entry| entry.file_name().to_string_lossy().starts_with("cu.usbserial"));
    assert!(!listed && !on_macos, "unplug every FTDI device before running this test");

    let home = built_for("cu-v1");
    flash(&home, "")
        .env("OPENFPGALOADER", "openFPGALoader")
        .env("CCFL_USB_DEVICES", home.path("absent"))
        .exits_saying(3, "no board was found");
    plug_in(&home, (99, 99), "Alchitry Cu");
    let cases = [
        ("OPENFPGALOADER", "openFPGALoader", "could not open the board", "unable to open ftdi"),
        ("ICEPROG", "iceprog", "the board is plugged in, but", "device string d:099/099"),
    ];
    for (variable, program, on_writing, on_reading) in cases {
        let only_reading = format!("case \"$*\" in *top.bin) ;; *) exec {program} \"$@\" ;; esac");
        let only_reading = home.stand_in("reader", &only_reading);
        for (program, expected) in [(program.into(), on_writing), (only_reading, on_reading)] {
            flash(&home, "")
                .env_remove("OPENFPGALOADER")
                .env(variable, program)
                .exits_saying(3, expected);
        }
    }
}

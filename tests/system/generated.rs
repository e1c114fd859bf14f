//! The files that are generated from the tables of pins, registers and keys are current.

use ccfl_bsp::{Revision, adc, pins, protocol};
use ccfl_rtl::inverter::{Lamp, Loops};
use ccfl_rtl::networks::Sense;
use ccfl_rtl::parts::Joined;
use ccfl_rtl::units::si;
use ccfl_sim::{Code, Corner, Design, Discharge, LampRating, Scenario, Severity, SupplyRange};

/// Fails unless a generated file is current. With `CCFL_BLESS=1` it rewrites the file instead.
fn assert_current(path: &str, expected: &str) {
    if std::env::var_os("CCFL_BLESS").is_some() {
        std::fs::write(path, expected).unwrap();
    } else {
        let found = std::fs::read_to_string(path).unwrap_or_default();
        assert!(found == expected, "{path} is out of date; run the tests with CCFL_BLESS=1");
    }
}

/// The same for the text between the comments that open and close the part called `name`.
fn assert_part_current(path: &str, name: &str, text: &str) {
    let page = std::fs::read_to_string(path).unwrap();
    let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- end of {name} -->"));
    let (before, rest) = page.split_once(&open).expect("the page marks the part's start");
    let (_, after) = rest.split_once(&close).expect("the page marks the part's end");
    assert_current(path, &format!("{before}{open}{text}{close}{after}"));
}

#[test]
fn constraints_examples_and_manual_follow_their_tables() {
    for chip in Design::chips() {
        let design = Design::for_chip(chip).unwrap();
        assert_current(&format!("designs/{chip}.toml"), &design.to_commented_toml());

        // The manual has the pins of every channel that there can be.
        let widest = match design.controller.draft().channels().is_some() {
            true => Design::parse(&format!("chip = '{chip}'\nchannels = 12"), chip).unwrap(),
            false => design.clone(),
        };
        let mut wiring = String::new();
        for &revision in Revision::ALL {
            let mut board = design.board.clone();
            board.revision = Some(revision);
            if design == Design::default() {
                let constraints = pins::constraints(&design.controller, &board).unwrap();
                assert_current(&format!("constraints/{revision}.pcf"), &constraints);
            }
            let table = pins::wiring_table(&widest.controller, &board).unwrap();
            wiring += &format!("### {} on the {revision}\n\n{table}\n", chip.to_uppercase());
        }
        assert_part_current("docs/wiring.md", chip, &wiring);

        let (page, mut draft) = (format!("docs/{chip}.md"), design.controller.draft());
        let own = draft
            .tables()
            .into_iter()
            .filter(|table| !["lamp", "sense", "loops"].contains(&table.name()));
        let keys: Vec<String> = own.map(Design::reference).collect();
        assert_part_current(&page, "keys", &keys.join("\n"));
        let rows = Scenario::built_ins(&design)
            .into_iter()
            .map(|(name, about)| format!("| `{name}` | {about} |\n"));
        assert_part_current(
            &page,
            "scenarios",
            &format!("| Name | Shows |\n| --- | --- |\n{}", rows.collect::<String>()),
        );
    }
    let common = [
        Design::reference(&mut SupplyRange::default()),
        Design::reference(&mut Joined(
            &mut Lamp::default(),
            vec![&mut LampRating::default(), &mut Discharge::default()],
        )),
        Design::reference(&mut Loops::default()),
        Design::reference(&mut Corner::default()),
    ];
    assert_part_current("docs/old-boards.md", "keys", &Design::reference(&mut Sense::default()));
    assert_part_current("docs/files.md", "keys", &common.join("\n"));
    assert_part_current("docs/monitor.md", "registers", &protocol::registers::markdown());
}

#[test]
fn the_parts_list_has_the_adcs_supplies_and_every_inputs_capacitor() {
    let mut text = String::from(
        "| Pin | Voltage | Capacitor at each pin | Rule |\n| --- | --- | --- | --- |\n",
    );
    for adc::Supply { pin, volts, capacitor, rule } in adc::SUPPLIES {
        text += &format!("| {pin} | {} | {} | {rule} |\n", si(volts, "V"), si(capacitor, "F"));
    }
    text +=
        "\n| Chip | Capacitor of a sense network | Capacitor of its own |\n| --- | --- | --- |\n";
    for chip in Design::chips() {
        let inputs = adc::input_capacitors(&Design::for_chip(chip).unwrap().controller);
        let [shared, own] = [true, false].map(|has_part| {
            let inputs = inputs.iter().filter(|input| input.part.is_some() == has_part);
            let mut cells = Vec::from_iter(inputs.map(|input| {
                let signal = input.signal.trim_end_matches(|c: char| c.is_ascii_digit());
                let part = input.part.map(|part| format!(" ({part})")).unwrap_or_default();
                format!("{signal} {}{part}", si(input.capacitor, "F"))
            }));
            cells.dedup();
            cells.join(", ")
        });
        text += &format!("| {} | {shared} | {own} |\n", chip.to_uppercase());
    }
    assert_part_current("docs/hardware.md", "adc", &text);
}

#[test]
fn the_manual_has_every_kind_of_finding() {
    let row = |code: &Code| {
        let flash = if code.severity() == Severity::Warning { "loads" } else { "refuses" };
        format!("| `{}` | {} | {flash} | {} |\n", code.name(), code.severity().name(), code.about())
    };
    let rows: String = Code::ALL.iter().map(row).collect();
    let heading = "| Code | Kind | `flash` | Meaning |\n| --- | --- | --- | --- |\n";
    assert_part_current("docs/safety.md", "findings", &format!("{heading}{rows}"));
}

#[test]
fn every_link_of_the_manual_leads_to_a_file() {
    let pages = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    for page in pages
        .chain(["README.md", "CHANGELOG.md"].map(Into::into))
        .filter(|page| page.extension().unwrap() == "md")
    {
        let text = std::fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).flat_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{page:?} links to {target}");
        }
    }
}

//! The files that are generated from the pin and register tables are current.

use ccfl_bsp::{BoardDesign, Revision, pins, protocol};

/// Fails unless a generated file is current. With `CCFL_BLESS=1` it rewrites the file instead.
fn assert_current(path: &str, update: impl FnOnce(&str) -> String) {
    let found = std::fs::read_to_string(path).unwrap_or_default();
    let expected = update(&found);
    if std::env::var_os("CCFL_BLESS").is_some() {
        std::fs::write(path, expected).unwrap();
    } else {
        assert!(found == expected, "{path} is out of date; run the tests with CCFL_BLESS=1");
    }
}

/// `page` with `text` between the comments that open and close the part called `name`.
fn with_part(page: &str, name: &str, text: &str) -> String {
    let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- end of {name} -->"));
    let (before, rest) = page.split_once(&open).expect("the page marks the part's start");
    let (_, after) = rest.split_once(&close).expect("the page marks the part's end");
    format!("{before}{open}{text}{close}{after}")
}

#[test]
fn constraints_and_manual_follow_the_pin_and_register_tables() {
    for &revision in Revision::ALL {
        let mut board = BoardDesign::default();
        board.revision = Some(revision);
        assert_current(&format!("constraints/{revision}.pcf"), |_| {
            pins::constraints(&board).unwrap()
        });
        assert_current("docs/wiring.md", |page| {
            with_part(page, revision.name(), &pins::wiring_table(&board).unwrap())
        });
    }
    assert_current("docs/monitor.md", |page| {
        with_part(page, "registers", &protocol::registers::markdown())
    });
}

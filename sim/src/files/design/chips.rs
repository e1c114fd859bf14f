//! From the number on a package to its replica. Near numbers are quite different chips, so none
//! is ever taken for a misspelling of another.

use ccfl_rtl::controller::Draft;
use ccfl_rtl::inverter::Topology;

/// A chip that is common on old boards, and has no replica.
struct UnsupportedChip {
    numbers: &'static [&'static str],
    drives: &'static str,
    /// That stage, if it is one of ours.
    topology: Option<Topology>,
}

const FOREIGN: [UnsupportedChip; 3] = [
    UnsupportedChip {
        numbers: &["oz960", "oz964"],
        drives: "a phase-shifted full bridge",
        topology: Some(Topology::FullBridge),
    },
    UnsupportedChip {
        numbers: &["oz9938"],
        drives: "two switches in turn, as in a push-pull stage, and dims with a rising voltage",
        topology: Some(Topology::PushPull),
    },
    UnsupportedChip { numbers: &["tl1451"], drives: "a Royer stage", topology: None },
];

/// A name in lower case without the letters of its package and revision, if it is a part number.
pub(super) fn part_number(name: &str) -> Option<String> {
    let name = name.trim().to_lowercase();
    let (maker, rest) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
    let (number, package) =
        rest.split_at(rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len()));
    let maker = maker.trim_end_matches([' ', '-']);
    let is_of_a_package = |c: char| c.is_ascii_alphanumeric() || c == '-';
    let is_package = package.trim_start().chars().all(is_of_a_package)
        && !package.trim_start_matches([' ', '-']).starts_with(|c: char| c.is_ascii_digit());
    let is_maker = maker.len() >= 2 && maker.chars().all(|c| c.is_ascii_alphabetic());
    (is_maker && number.len() >= 2 && is_package).then(|| format!("{maker}{number}"))
}

/// A chip's default values. The error completes a sentence that begins with the name.
pub(super) fn default_draft(name: &str) -> Result<Draft, String> {
    let number = part_number(name).unwrap_or_else(|| name.trim().to_lowercase());
    Draft::defaults().find(|draft| draft.has_chip(&number)).ok_or_else(|| {
        let all: Vec<&str> = Draft::defaults().map(|draft| draft.name()).collect();
        format!("has no replica; the choices are {}. {}", all.join(", "), advice(&number))
    })
}

fn advice(number: &str) -> String {
    const UNIVERSAL: &str = "run `ccfl new --chip universal`";
    let Some(chip) = FOREIGN.iter().find(|chip| chip.numbers.contains(&number)) else {
        return format!(
            "Check the number on the package. For any other chip that drives a full bridge, a half \
             bridge or a push-pull, {UNIVERSAL}, and follow the file that it writes"
        );
    };
    let known = format!("The {} drives {}", number.to_uppercase(), chip.drives);
    match chip.topology.map(Topology::name) {
        None => format!("{known}, which none of them can drive"),
        Some(stage) => format!("{known}, so {UNIVERSAL}, and set stage = {stage:?} in that file"),
    }
}

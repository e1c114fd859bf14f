//! The key `stage`, and the answer to a file that describes a circuit which is not covered.

use crate::files::input::Entry;
use anyhow::Result;
use ccfl_rtl::controller::Draft;
use ccfl_rtl::inverter::Topology;

pub(super) const TABLE: &str = "inverter";
pub(super) const KEY: &str = "stage";

/// Parts of the names that a file might give each of them, what it is, and what to do.
const NOT_COVERED: [(&[&str], &str, &str); 4] = [
    (
        &["royer", "baxandall", "selfosc", "currentfed", "buck", "choke", "feedbackwinding"],
        "a Royer or any other current-fed stage",
        "its transistors time themselves, or short a choke between pulses, so no chip here can \
         drive it; rebuild it as a push-pull",
    ),
    (
        &["balanc", "jintransformer", "equaliz", "equalis"],
        "a balancing transformer",
        "it couples the lamps in a way that neither the simulator nor the protection knows; give \
         each lamp its own transformer, or a `ballast_cap`",
    ),
    (
        &["piezo"],
        "a piezoelectric transformer",
        "it is controlled by its frequency, which these chips hold fixed; fit a wound one",
    ),
    (
        &["eefl", "externalelectrode"],
        "a lamp with external electrodes",
        "its ratings include its own ballast, which the lamp's model lacks; fit cold-cathode lamps",
    ),
];

/// Looks at the names of the tables and their keys, and at what is given for a stage.
pub(super) fn refuse_what_is_not_covered(root: &Entry) -> Result<()> {
    let outer = root.entries()?;
    let inner = outer.iter().flat_map(|table| table.entries().unwrap_or_default());
    for entry in outer.iter().cloned().chain(inner) {
        let is_stage = [KEY, "topology"].contains(&&*entry.key);
        let name = if is_stage { entry.text().unwrap_or_default() } else { entry.key.clone() };
        let letters = name.to_lowercase().replace([' ', '-', '_'], "");
        let found =
            NOT_COVERED.iter().find(|(names, ..)| names.iter().any(|it| letters.contains(it)));
        if let Some((_, what, why)) = found {
            return Err(entry.error(format!("{what} is not covered: {why}")));
        }
    }
    Ok(())
}

/// This comes before the table's other keys, because the stage decides which there are.
pub(super) fn read(table: &Entry, draft: &mut Draft) -> Result<()> {
    let Some(entry) = table.entries()?.into_iter().find(|entry| entry.key == KEY) else {
        return Ok(());
    };
    let known = Vec::from_iter(Topology::ALL.iter().map(|stage| (stage.name(), *stage)));
    let (wanted, chip) = (entry.choice(&known)?, draft.name());
    let own = draft.stage().1;
    if !own.contains(&wanted) {
        let drives = |mut other: Draft| other.stage().1.contains(&wanted).then(|| other.name());
        let others = Vec::from_iter(Draft::defaults().filter_map(drives)).join(" or the ");
        let own = choices(&own);
        return Err(entry.refuse(format!(
            "is not one that the {chip} can drive; write {own}, or change `chip` to the {others}"
        )));
    }
    draft.choose_stage(wanted);
    Ok(())
}

/// The key's value and its comment.
pub(super) fn written(draft: &mut Draft) -> (&'static str, String) {
    let (stage, own) = draft.stage();
    (stage.name(), format!("How the switches are wired. This chip drives {}.", choices(&own)))
}

fn choices(stages: &[Topology]) -> String {
    Vec::from_iter(stages.iter().map(|stage| format!("{:?}", stage.name()))).join(" or ")
}

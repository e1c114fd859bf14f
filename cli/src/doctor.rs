//! `ccfl doctor`.

use crate::columns;
use anyhow::Result;
use ccfl_bsp::tools::{self, Tool, ToolError};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (mut rows, mut advice, mut records) = (Vec::new(), Vec::new(), Vec::new());
    for tool @ Tool { name, .. } in tools::ALL {
        let found = tool.find().and_then(|path| Ok((path, tool.version()?)));
        records.push(match &found {
            Ok((path, version)) => {
                json!({ "name": name, "path": path.to_string_lossy(), "version": version })
            }
            Err(error) => json!({ "name": name, "path": null, "error": error.to_string() }),
        });
        let [version, place] = match found {
            Ok((path, version)) => {
                let version = version.unwrap_or_else(|| "installed; has no version flag".into());
                [version.chars().take(72).collect(), path.display().to_string()]
            }
            Err(error) => {
                advice.push(error.to_string());
                ["MISSING".to_string(), String::new()]
            }
        };
        rows.push([tool.name.to_string(), tool.purpose.to_string(), place, version]);
    }
    if arguments.json {
        say!("{}", serde_json::to_string_pretty(&records)?);
    } else {
        say!("{}", columns::table(["program", "for", "path", "version"], rows));
        for line in advice {
            say!("\n{line}");
        }
    }

    let for_building = [tools::YOSYS, tools::NEXTPNR_ICE40, tools::ICEPACK];
    let unusable: Vec<&str> =
        for_building.iter().filter(|tool| tool.version().is_err()).map(|tool| tool.name).collect();
    if unusable.is_empty() {
        return Ok(());
    }
    Err(ToolError::new(format!(
        "`ccfl build` cannot work without {}; see above",
        unusable.join(", ")
    ))
    .into())
}

//! `ccfl export`.

use crate::DesignArgument;
use crate::output::Output;
use anyhow::Result;
use ccfl_bsp::gateware::Top;
use ccfl_rtl::array::Array;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::{oz972::Oz972, oz976::Oz976, verilog};
use ccfl_sim::{Design, models::spice};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Part {
    /// The hub and all its channels, as oz976_array.v
    Chip,
    /// The OZ976 alone, as oz976.v
    Hub,
    /// One OZ972, as oz972.v
    Channel,
    /// The Alchitry Cu's top level, as ccfl_board.v
    Board,
    /// One channel's power stage for ngspice, as inverter.cir
    Inverter,
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// What to export
    #[arg(long, value_enum, default_value = "chip", ignore_case = true)]
    top: Part,
    /// The directory for the file
    #[arg(long, value_name = "DIR", default_value = "out/export")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.design.read()?;
    let settings = &design.settings;
    let (file, text) = match arguments.top {
        Part::Chip => verilog_file(Array::new(settings), "oz976_array", &design),
        Part::Hub => verilog_file(Oz976::new(settings), "oz976", &design),
        Part::Channel => verilog_file(Oz972::new(settings), "oz972", &design),
        Part::Board => verilog_file(Top::new(settings, design.board.driver), "ccfl_board", &design),
        Part::Inverter => {
            let header = header("*", "One channel's inverter", &design);
            (
                "inverter.cir".into(),
                header + &spice::subcircuit(settings) + &spice::example(settings),
            )
        }
    };
    let output = Output::claim(&arguments.out, &[&file])?;
    output.write(&file, &text)?;
    output.publish()?;
    say!("Wrote {}", arguments.out.join(file).display());
    Ok(())
}

fn verilog_file(mut block: impl Ports, name: &str, design: &Design) -> (String, String) {
    let about = format!("{name}. `clock` is 100 MHz; analog pins are 12-bit codes, 5 V full scale");
    (format!("{name}.v"), header("//", &about, design) + &verilog::export(&mut block, name))
}

fn header(comment: &str, about: &str, design: &Design) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let text =
        format!("{about}.\nWritten by ccfl {version} for this design:\n\n{}", design.to_toml());
    text.lines()
        .map(|line| format!("{comment} {line}").trim_end().to_string() + "\n")
        .collect::<String>()
        + "\n"
}

//! `ccfl export`.

use crate::DesignArgument;
use crate::output::Output;
use anyhow::Result;
use ccfl_bsp::gateware::Top;
use ccfl_rtl::array::Array;
use ccfl_rtl::{oz972::Oz972, oz976::Oz976, verilog};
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
    let name = match arguments.top {
        Part::Chip => "oz976_array",
        Part::Hub => "oz976",
        Part::Channel => "oz972",
        Part::Board => "ccfl_board",
    };
    let modules = match arguments.top {
        Part::Chip => verilog::export(&mut Array::new(settings), name),
        Part::Hub => verilog::export(&mut Oz976::new(settings), name),
        Part::Channel => verilog::export(&mut Oz972::new(settings), name),
        Part::Board => verilog::export(&mut Top::new(settings, design.board.driver), name),
    };
    let about = format!(
        "{name}, written by ccfl {} for the design below.\n\
         `clock` is 100 MHz. Analog pins are 12-bit codes with 5 V full scale.\n\n{}",
        env!("CARGO_PKG_VERSION"),
        design.to_toml()
    );
    let header: String =
        about.lines().map(|line| format!("// {line}").trim_end().to_string() + "\n").collect();

    let file = format!("{name}.v");
    let output = Output::claim(&arguments.out, &[&file])?;
    output.write(&file, &format!("{header}\n{modules}"))?;
    output.publish()?;
    say!("Wrote {}", arguments.out.join(file).display());
    Ok(())
}

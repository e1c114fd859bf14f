//! The bytes to and from a board, real or simulated.

use anyhow::Result;
use ccfl_bsp::protocol::{BAUD, Link};
use ccfl_bsp::tools::ToolError;
use ccfl_bsp::usb::{self, USB_ID};
use ccfl_rtl::units::{clocks, seconds};
use ccfl_sim::{Design, EngineKind, Options, Scenario, Simulation, Target};
use serialport::{ClearBuffer, SerialPort, SerialPortType};
use std::io::ErrorKind;
use std::time::{Duration, Instant};

pub struct SerialLink {
    port: Box<dyn SerialPort>,
    opened: Instant,
}

impl SerialLink {
    pub fn open(name: Option<&str>) -> Result<Self> {
        let name = name.map_or_else(find_port, |name| Ok(name.to_string()))?;
        let port = serialport::new(&name, BAUD).timeout(Duration::from_millis(100)).open();
        let port = port.and_then(|port| port.clear(ClearBuffer::Input).map(|()| port)).map_err(
            |error| {
                let remedy = match error.kind() {
                    serialport::ErrorKind::Io(ErrorKind::PermissionDenied) => {
                        "join the group `dialout`, and log in again"
                    }
                    _ => "check --port, and that no other program has it open",
                };
                ToolError::new(format!("cannot open {name}: {error}; {remedy}"))
            },
        )?;
        Ok(Self { port, opened: Instant::now() })
    }
}

fn find_port() -> Result<String, ToolError> {
    let ports = serialport::available_ports().unwrap_or_default().into_iter();
    let ports = ports.filter_map(|port| match port.port_type {
        SerialPortType::UsbPort(device) if (device.vid, device.pid) == USB_ID => {
            Some(usb::SerialPort {
                name: port.port_name,
                product: device.product,
                serial_number: device.serial_number,
                interface: device.interface,
            })
        }
        _ => None,
    });
    usb::uart(&ports.collect::<Vec<_>>())
}

impl Link for SerialLink {
    fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        let lost =
            |why: String| ToolError::new(format!("the serial port failed: {why}; check the cable"));
        self.port.write_all(request).map_err(|error| lost(error.to_string()))?;
        let mut buffer = vec![0; 1 << 16];
        match self.port.read(&mut buffer) {
            Ok(0) => Err(lost("it was closed".into()).into()),
            Ok(length) => Ok(buffer[..length].to_vec()),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                Ok(Vec::new())
            }
            Err(error) => Err(lost(error.to_string()).into()),
        }
    }

    fn seconds(&self) -> f64 {
        self.opened.elapsed().as_secs_f64()
    }
}

pub struct SimulatedLink(Simulation);

impl SimulatedLink {
    pub fn new(design: &Design, scenario: &Scenario, engine: Option<EngineKind>) -> Result<Self> {
        let mut options = Options::default();
        (options.engine, options.target) = (engine, Target::Board);
        crate::sim::start(design, scenario, &options).map(Self)
    }
}

impl Link for SimulatedLink {
    fn exchange(&mut self, request: &[u8]) -> Result<Vec<u8>> {
        self.0.run_until(self.0.now() + clocks(200e-6), &mut ());
        Ok(self.0.exchange_serial(request))
    }

    fn seconds(&self) -> f64 {
        seconds(self.0.now())
    }
}

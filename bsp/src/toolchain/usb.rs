//! Telling a Cu from any other device on the USB bus, and its UART from any other serial port.

use crate::toolchain::tools::ToolError;
use crate::wiring::revision::Revision;
use nusb::MaybeFuture;
use std::path::Path;
use std::{env, fmt, fs};

/// The vendor and product of the Cu's FT2232H, and of every other.
pub const USB_ID: (u16, u16) = (0x0403, 0x6010);

/// An FT2232H.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Device {
    pub bus: u8,
    pub address: u8,
    /// What it calls itself.
    pub product: String,
}

impl Device {
    /// There is none if it is no Cu.
    pub fn revision(&self) -> Option<Revision> {
        revision_of(&self.product)
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} at USB {}:{}", self.product, self.bus, self.address)
    }
}

fn revision_of(product: &str) -> Option<Revision> {
    Revision::ALL.iter().copied().find(|it| it.pick("Alchitry Cu", "Alchitry Cu V2") == product)
}

/// Every FT2232H that is plugged in.
pub(crate) fn devices() -> Result<Vec<Device>, ToolError> {
    let mut devices = match env::var_os("CCFL_USB_DEVICES").filter(|folder| !folder.is_empty()) {
        Some(folder) => fs::read_dir(&folder)
            .map(|all| Vec::from_iter(all.flatten().filter_map(|it| in_folder(&it.path()))))
            .map_err(|why| format!("cannot read CCFL_USB_DEVICES, {folder:?}: {why}; unset it")),
        None => (nusb::list_devices().wait())
            .map(|all| all.filter_map(on_bus).collect())
            .map_err(|why| format!("no board was found, since USB cannot be listed: {why}")),
    }
    .map_err(ToolError::new)?;
    devices.sort_by_key(|device| (device.bus, device.address));
    Ok(devices)
}

fn on_bus(found: nusb::DeviceInfo) -> Option<Device> {
    // Windows has no bus numbers, and a programmer takes 0 for any bus.
    let radix = if cfg!(target_os = "macos") { 16 } else { 10 };
    ((found.vendor_id(), found.product_id()) == USB_ID).then(|| Device {
        bus: u8::from_str_radix(found.bus_id(), radix).unwrap_or(0),
        address: found.device_address(),
        product: found.product_string().unwrap_or_default().into(),
    })
}

/// From a folder like those in Linux's `/sys/bus/usb/devices`.
fn in_folder(folder: &Path) -> Option<Device> {
    let read = |file: &str| Some(fs::read_to_string(folder.join(file)).ok()?.trim().to_string());
    let id = |file: &str| u16::from_str_radix(&read(file)?, 16).ok();
    let number = |file: &str| read(file)?.parse().ok();
    let product = read("product").unwrap_or_default();
    let device = Device { bus: number("busnum")?, address: number("devnum")?, product };
    ((id("idVendor")?, id("idProduct")?) == USB_ID).then_some(device)
}

pub(crate) fn how_to_get_permission() -> String {
    let (vendor, product) = USB_ID;
    format!(
        "Put the line\n    \
         ATTRS{{idVendor}}==\"{vendor:04x}\", ATTRS{{idProduct}}==\"{product:04x}\", TAG+=\"uaccess\"\n\
         in /etc/udev/rules.d/53-alchitry.rules, then unplug the board and plug it in again"
    )
}

/// What the system says of one serial port of an FT2232H.
#[derive(Clone, Debug, Default)]
pub struct SerialPort {
    /// Its path, or `COM3`.
    pub name: String,
    /// Its device's product string.
    pub product: Option<String>,
    /// Its device's serial number.
    pub serial_number: Option<String>,
    /// 0 is interface A, which programs the flash, and 1 is B.
    pub interface: Option<u8>,
}

impl SerialPort {
    fn is_on_windows(&self) -> bool {
        self.name.starts_with("COM")
    }

    /// Unknown without a product string. Windows gives its driver's name in place of that.
    fn is_on_a_cu(&self) -> Option<bool> {
        let product = self.product.as_ref().filter(|_| !self.is_on_windows());
        product.map(|product| revision_of(product).is_some())
    }

    fn is_interface_b(&self) -> bool {
        match (self.interface, &self.serial_number) {
            (Some(interface), _) => interface == 1,
            // FTDI's own drivers hide the interface, and append it to one of these.
            (None, Some(serial_number)) if self.is_on_windows() => serial_number.ends_with('B'),
            (None, _) => self.name.ends_with(['B', '1']) && !self.is_on_windows(),
        }
    }
}

/// The name of the UART of the one Cu.
pub fn uart(ports: &[SerialPort]) -> Result<String, ToolError> {
    // macOS lists each port twice.
    let uarts =
        ports.iter().filter(|port| port.is_interface_b() && !port.name.starts_with("/dev/tty."));
    let names = |is_on_a_cu: Option<bool>| {
        let ports = uarts.clone().filter(|port| port.is_on_a_cu() == is_on_a_cu);
        ports.map(|port| port.name.as_str()).collect::<Vec<_>>()
    };
    let certain = names(Some(true));
    let found = if certain.is_empty() { names(None) } else { certain };
    Err(ToolError::new(match (&found[..], &names(Some(false))[..]) {
        ([uart], _) => return Ok(uart.to_string()),
        ([], []) => {
            "no board was found; plug the Cu in, name its port with --port, or try --sim".into()
        }
        ([], others) => format!(
            "no board was found, and {} is on another device than a Cu; \
             plug the Cu in, or name its port with --port",
            others.join(" or ")
        ),
        (several, _) => {
            format!("several boards were found; choose one of {} with --port", several.join(", "))
        }
    }))
}

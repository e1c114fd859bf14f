//! The bus against rust-hdl's own I2C controller, which shares no reading of SMBus with this project.

use super::host::{FAST_BUS, Host, hex};
use super::{ADDRESS, BRIGHTNESS, PAGE, usual};
use crate::table::{Source::*, report};
use crate::trace::MS;
use rust_hdl::prelude::*;
use rust_hdl::widgets::i2c::i2c_controller::{I2CController, I2CControllerCmd};
use std::time::Duration;

struct Bus {
    controller: I2CController,
    /// Only its wires are used.
    wires: Host,
}

impl Bus {
    fn tick(&mut self) {
        let lines = &mut self.controller.i2c;
        let (clock, data) = (!lines.scl.drive_low.val(), !lines.sda.drive_low.val());
        lines.scl.line_state.next = clock;
        lines.sda.line_state.next = self.wires.drive(clock, data, 10);
        for level in [false, true] {
            self.controller.clock.next = Clock { clk: level };
            let settled = (0..100).any(|_| {
                self.controller.update_all();
                !self.controller.has_changed()
            });
            assert!(settled && !self.controller.error.val(), "the controller gave up");
        }
    }

    /// Runs a command to its end, and says whether the controller saw an acknowledge.
    fn command(&mut self, command: I2CControllerCmd, byte: u8) -> bool {
        self.controller.cmd.next = command;
        self.controller.write_data_in.next = byte.to_bits();
        self.controller.run.next = true;
        self.tick();
        self.controller.run.next = false;
        let mut acknowledged = false;
        let ended = (0..MS).any(|_| {
            self.tick();
            acknowledged |= self.controller.ack.val();
            !self.controller.busy.val()
        });
        assert!(ended, "the controller hangs");
        acknowledged
    }
}

#[test]
fn another_projects_controller_writes_and_reads() {
    use I2CControllerCmd::{BeginRead, BeginWrite, EndTransmission, ReadLast, Write};
    // A tenth of the chip's clock, and a bus of just under 100 kHz.
    let config = I2CConfig { delay_time: Duration::from_micros(5), clock_speed_hz: 10_000_000 };
    let mut controller = I2CController::new(config);
    controller.connect_all();
    let mut bus = Bus { controller, wires: Host::new(usual(), FAST_BUS) };
    bus.tick();
    let mut all = |commands: &[(I2CControllerCmd, u8)]| {
        let count = commands.iter().filter(|&&(command, byte)| bus.command(command, byte)).count();
        bus.command(EndTransmission, 0);
        count
    };
    let stranger = all(&[(BeginWrite, ADDRESS + 1)]);
    let write = all(&[(BeginWrite, ADDRESS), (Write, BRIGHTNESS), (Write, 0xf9)]);
    let read =
        all(&[(BeginWrite, ADDRESS), (Write, BRIGHTNESS), (BeginRead, ADDRESS), (ReadLast, 0)]);
    let value = hex(Some(bus.controller.read_data_out.val().to_u8()));
    let adj = bus.wires.rig.volts("adj");
    let rows = [
        Datasheet.is("rust-hdl's I2CController: acknowledges at address 0x29", 0, stranger),
        Datasheet.is("rust-hdl's I2CController: acknowledges in Write Byte", 3, write),
        Datasheet.is("rust-hdl's I2CController: acknowledges in Read Byte", 3, read),
        Datasheet.is("rust-hdl's I2CController: the byte read", "0xf9", value),
        Datasheet.within("rust-hdl's I2CController: ADJ after it", 0.8..=1.0, "V", [adj]),
    ];
    report!(PAGE, rows);
}

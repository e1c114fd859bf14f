//! The one register table. The gateware, the host and the manual all take their layout from it.

use ccfl_rtl::Cause;
use ccfl_rtl::controller::Draft;
use ccfl_rtl::ports::Wire;
use rust_hdl::prelude::{Bits, Constant, ToBits};

/// Some bits of a register.
#[derive(Clone, Copy)]
pub struct Field {
    /// As in the manual.
    pub name: &'static str,
    /// Where it begins.
    pub lowest_bit: u8,
    /// Its width.
    pub bits: u8,
    /// For the manual.
    pub meaning: &'static str,
}

impl Field {
    /// A value, in its place in the register.
    pub fn pack(self, value: u16) -> u16 {
        (value & self.mask()) << self.lowest_bit
    }

    /// Its value in a register.
    pub fn unpack(self, register: u16) -> u16 {
        (register >> self.lowest_bit) & self.mask()
    }

    pub(crate) fn position(self) -> Constant<Bits<4>> {
        Constant::new(self.lowest_bit.to_bits())
    }

    fn mask(self) -> u16 {
        u16::MAX >> (16 - self.bits)
    }
}

/// Who sends a register.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// The board, once per pass.
    Reported,
    /// Reported once per channel, at the address plus the channel's number.
    PerChannel,
    /// The host.
    Written,
}

/// Sixteen bits at an address.
#[derive(Clone, Copy)]
pub struct Register {
    /// As in the manual.
    pub name: &'static str,
    /// The frame's third byte.
    pub address: u8,
    /// Who sends it.
    pub access: Access,
    /// What it holds.
    pub fields: &'static [Field],
}

macro_rules! table {
    ($($register:ident = $address:literal, $access:ident {
        $($field:ident: $lowest_bit:literal + $bits:literal, $meaning:literal;)*
    })*) => {
        $(
            $(#[doc = $meaning] pub const $field: Field =
                Field { name: stringify!($field), lowest_bit: $lowest_bit, bits: $bits, meaning: $meaning };)*
            #[doc = concat!("The register at ", stringify!($address), ".")]
            pub const $register: Register = Register {
                name: stringify!($register),
                address: $address,
                access: Access::$access,
                fields: &[$($field),*],
            };
        )*
        /// In order of address.
        pub const ALL: &[Register] = &[$($register),*];
    };
}

table! {
    STATUS = 0x00, Reported {
        HUB_STATE: 0 + 3, "0 off, 1 waking, 2 starting, 3 striking, 4 running, 5 stopping, 6 latched; always 0 without a hub";
        VSYNC_LOCKED: 3 + 1, "dimming follows VSYNC";
        ADC_FAULT: 4 + 1, "the ADC has failed or has not answered yet";
        EXTERNAL_FAULT: 5 + 1, "the fault input has tripped";
        HOST_OFF: 6 + 1, "the host has switched the lamps off";
        HOST_DIMMING: 7 + 1, "the host sets the brightness";
        FIRST_FAILED: 12 + 4, "one more than the channel that failed first, or 0";
    }
    VINS = 0x01, Reported { VINS_CODE: 0 + 12, "VINS or the chip's supply pin, 5 V full scale"; }
    VDIM = 0x02, Reported { VDIM_CODE: 0 + 12, "the dimming voltage in force, 5 V full scale"; }
    RATED_CURRENT = 0x03, Reported { MICROAMPERES: 0 + 16, "the RMS lamp current at FB = 1.28 V"; }
    VOLTAGE_LIMIT = 0x04, Reported { VOLTS: 0 + 16, "the RMS lamp voltage at OVP = 2.22 V"; }
    BUILD = 0x05, Reported {
        HALF_PERIOD: 0 + 12, "half a running lamp period, in 10 ns clocks";
        CHANNELS: 12 + 4, "the channels in the bitstream";
    }
    IDENTITY = 0x06, Reported {
        DARKEST_CODE: 0 + 12, "the dimming voltage of the lowest brightness";
        CHIP: 12 + 4, "{chips}";
    }
    BRIGHTEST = 0x07, Reported { BRIGHTEST_CODE: 0 + 12, "the dimming voltage of the highest"; }
    FB_DIODES = 0x08, Reported {
        FB_DROP: 0 + 8, "in fours of codes: what an old board's diodes take from FB; add it to a reading of 20 or more";
        FB_EXCESS: 8 + 8, "then take off so many 256ths";
    }
    OVP_DIODES = 0x09, Reported {
        OVP_DROP: 0 + 8, "the same for OVP";
        OVP_EXCESS: 8 + 8, "likewise";
    }
    FB = 0x10, PerChannel { FB_CODE: 0 + 12, "FB, or the chip's current sense, 5 V full scale"; }
    OVP = 0x20, PerChannel {
        OVP_CODE: 0 + 12, "OVP, or the chip's voltage sense, 5 V full scale";
        CAUSE: 12 + 4, "what is behind FAULT: {causes}";
    }
    CHANNEL = 0x30, PerChannel {
        LEVEL: 0 + 10, "in 1024ths: the array's phase shift, or another chip's overlap";
        STATE: 10 + 3, "0 off, 1 soft start, 2 striking, 3 lit, 4 running, 5 failed";
        FAULT: 13 + 3, "0 none, 1 open lamp, 2 short, 3 timeout, 4 broken lamp, 5 over-voltage";
    }
    POWER = 0x40, Written { OFF: 0 + 1, "1 holds ENA low; 0 leaves it to the pin"; }
    DIMMING = 0x41, Written {
        HOST_VDIM: 0 + 12, "the dimming voltage, read as with POL or LCT low";
        FROM_HOST: 15 + 1, "1 uses that voltage; 0 returns to the pins";
    }
}

/// The table in Markdown.
pub fn markdown() -> String {
    let chip = |(id, chip): (usize, Draft)| format!("{id} {}", chip.name().to_uppercase());
    let chips: Vec<String> = Draft::defaults().enumerate().map(chip).collect();
    let mut text = "| Address | Register | Sent by | Bits | Field | Meaning |\n".to_string();
    text += &format!("|{}\n", " --- |".repeat(6));
    for register in ALL {
        let offset = if register.access == Access::PerChannel { " + channel" } else { "" };
        let sender = if register.access == Access::Written { "host" } else { "board" };
        let mut lead = format!("{:#04x}{offset} | {} | {sender}", register.address, register.name);
        for Field { name, lowest_bit, bits, meaning } in register.fields {
            let highest =
                if *bits > 1 { format!("{}:", lowest_bit + bits - 1) } else { String::new() };
            text += &format!("| {lead} | {highest}{lowest_bit} | {name} | {meaning} |\n");
            lead = "| |".to_string();
        }
    }
    let cause = |(number, label)| format!("{number} {label}");
    let causes: Vec<String> = Cause::LABELS.iter().enumerate().map(cause).collect();
    text.replace("{chips}", &chips.join(", ")).replace("{causes}", &causes.join(", "))
}

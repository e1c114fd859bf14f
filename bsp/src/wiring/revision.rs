//! The two revisions of the Alchitry Cu, and which FPGA ball is behind each connector pin.

use std::{fmt, str::FromStr};

/// A revision of the Alchitry Cu. Their pin maps differ, so a bitstream is for one of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Revision {
    /// The first Cu.
    V1,
    /// The Cu V2, which is the one that a design gets if it names none.
    #[default]
    V2,
}

impl Revision {
    /// Every revision.
    pub const ALL: &[Self] = &[Self::V1, Self::V2];

    /// The name in design files and on the command line.
    pub fn name(self) -> &'static str {
        self.pick("cu-v1", "cu-v2")
    }

    /// The ball behind a connector pin, such as `A5`, if that pin reaches the FPGA.
    pub(crate) fn ball(self, connector_pin: &str) -> Option<&'static str> {
        let mut pairs = self.pick(V1_BALLS, V2_BALLS).split_whitespace();
        pairs.find_map(|pair| pair.strip_prefix(connector_pin)?.strip_prefix('='))
    }

    /// Whether a connector pin also serves the Qwiic port or selects the boot image.
    pub(crate) fn is_shared(self, connector_pin: &str) -> bool {
        self.pick(["A23", "A24", "C11", "C39"], ["B33", "B34", "B35", "B36"])
            .contains(&connector_pin)
    }

    pub(crate) fn led_balls(self) -> [&'static str; 8] {
        self.pick(
            ["J11", "K11", "K12", "K14", "L12", "L14", "M12", "N14"],
            ["J11", "K11", "G12", "H12", "K14", "J12", "L14", "K12"],
        )
    }

    pub(crate) fn pick<T>(self, v1: T, v2: T) -> T {
        match self {
            Self::V1 => v1,
            Self::V2 => v2,
        }
    }
}

impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Revision {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().find(|known| known.name().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| format!("there is no board {name:?}; write cu-v1 or cu-v2"))
    }
}

/// `connector pin=ball`, from the pin maps of Alchitry Labs.
const V1_BALLS: &str = "
    A2=M1 A3=L1 A5=J1 A6=J3 A8=G1 A9=G3 A11=E1 A12=D1 A14=C1 A15=B1 A17=D3 A18=C3 A20=A1 A21=A2
    A23=A3 A24=A4 A27=A5 A28=C5 A30=D5 A31=C4 A33=D4 A34=E4 A36=F4 A37=F3 A39=H4 A40=G4 A42=H1
    A43=H3 A45=K3 A46=K4 A48=N1 A49=P1 B2=A6 B3=A7 B5=A10 B6=A11 B8=C9 B9=C10 B11=A12 B12=B14
    B14=C14 B15=D14 B17=E14 B18=E12 B20=F14 B21=G14 B23=H12 B24=J12 B27=H11 B28=G11 B30=G12
    B31=F12 B33=F11 B34=E11 B36=D12 B37=D11 B39=C12 B40=C11 B42=D10 B43=D9 B45=D7 B46=D6 B48=C7
    B49=C6 C2=M3 C3=M4 C5=L4 C6=L5 C8=M6 C9=M7 C11=L9 C39=P10 C40=P9 C42=L8 C43=L6 C45=P5 C46=P4
    C48=P3 C49=P2";

/// `connector pin=ball`, from the pin maps of Alchitry Labs.
const V2_BALLS: &str = "
    A3=C1 A4=H3 A5=D3 A6=J1 A9=B1 A10=G3 A11=A1 A12=F3 A15=D4 A16=F4 A17=A2 A18=E1 A21=C3 A22=E4
    A23=A3 A24=D1 A27=C4 A28=H4 A29=A4 A30=G4 A33=C5 A34=D5 A35=A5 A36=D6 A39=C6 A40=D7 A41=A6
    A42=H1 A45=C7 A46=D9 A47=A7 A48=G1 A51=A10 A52=D10 A53=C9 A54=D11 A57=A11 A58=E11 A59=C10
    A60=F11 A63=A12 A64=G11 A65=C11 A66=H11 A69=C12 A70=E12 A71=B14 A72=D14 A75=D12 A76=F12
    A77=C14 A78=E14 B3=L1 B4=P2 B5=J3 B6=L4 B9=M1 B10=P3 B11=K3 B12=M4 B15=N1 B16=P4 B17=P1
    B18=M6 B21=M3 B22=P5 B23=K4 B24=M7 B27=L5 B28=P9 B29=L6 B30=M12 B33=N14 B34=L9 B35=L12
    B36=P10 B39=L8 B41=G14 B42=F14";

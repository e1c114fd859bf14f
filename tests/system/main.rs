//! System tests. They are one program, so that the slow ones share the cores with the rest.

mod bench;
mod common;
mod tiers;
mod trial;

mod blocks;
mod board;
mod board_blocks;

mod chip_blocks;
mod closed_loop;
mod control_blocks;
mod engine;
mod failures;
mod family;
mod generated;
mod health;
mod heartbeat;
mod host_pulses;
mod instrument;
mod inverted_inputs;
mod judge;
mod lamp_current;
mod layout;
mod lockout;
mod lockstep;
mod lone_chips;
mod netlist;
mod own_networks;
mod pad_circuits;
mod power_stage;
mod power_up;
mod proofs;
mod scenarios;
mod single_chips;
mod spice;
mod spice_networks;
mod stages;
mod stress;
mod universal;
mod watchdog;

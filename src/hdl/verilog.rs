//! Turns a block into one self-contained Verilog file.
//!
//! rust-hdl writes one module per instance, names it by its path from `top`, and joins names with
//! `$`. This module merges equal modules and renames the rest, so that the file is short, reads
//! well and can share a project with another export. It leaves the logic as it is.

use rust_hdl::core::ast::VerilogLink;
use rust_hdl::core::atom::Atom;
use rust_hdl::core::verilog_gen::{verilog_combinatorial, verilog_link_extraction};
use rust_hdl::prelude::*;
use std::collections::{HashMap, HashSet};

const WRAPPER_NOTE: &str = "// v-- Setting output parameters to net type for wrapped code.";

/// The reserved words of Verilog and SystemVerilog.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign \
    assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez \
    cell chandle checker class clocking cmos config const constraint context continue cover covergroup \
    coverpoint cross deassign default defparam design disable dist do edge else end endcase endchecker \
    endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule endpackage \
    endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually \
    expect export extends extern final first_match for force foreach forever fork forkjoin function \
    generate genvar global highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies \
    import incdir include initial inout input inside instance int integer interconnect interface \
    intersect join join_any join_none large let liblist library local localparam logic longint \
    macromodule matches medium modport module nand negedge nettype new nexttime nmos nor \
    noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive \
    priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect \
    pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime ref reg reject_on \
    release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always s_eventually \
    s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled signed small \
    soft solve specify specparam static string strong strong0 strong1 struct super supply0 supply1 \
    sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit tran \
    tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until \
    until_with untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while \
    wildcard wire with within wor xnor xor";

/// Whether [`export`] can give its top module this name.
pub fn is_module_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        && name.len() <= 64
        && !KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// The Verilog of `block`, with `name` as its top module and as the prefix of all the others.
///
/// A port that is a list in Rust, such as `fb[3]`, becomes `fb_3`.
///
/// # Panics
///
/// If `name` fails [`is_module_name`], or the block leaves one of its signals undriven.
pub fn export(block: &mut impl Block, name: &str) -> String {
    assert!(is_module_name(name), "{name:?} cannot name a Verilog module");
    block.connect_all();
    check_all(block).expect("every signal has one driver");
    let mut writer = Writer::default();
    block.accept("top", &mut writer);
    let generated = writer.0.defines().replace(WRAPPER_NOTE, "").replace(" (custom)", "");

    let mut modules: Vec<(&str, &str)> = generated
        .split("\nmodule ")
        .skip(1)
        .filter_map(|text| text.split_once("endmodule")?.0.split_once('('))
        .collect();
    // Children first: two parents are equal only once their children have been merged.
    modules.sort_by_key(|(path, _)| std::cmp::Reverse(path.matches('$').count()));

    let mut names: HashMap<&str, String> = HashMap::new();
    let mut unique: Vec<(String, String)> = Vec::new();
    for (path, body) in modules {
        let body = rename_words(body, &names);
        if !unique.iter().any(|(_, known)| *known == body) {
            let is_free = |wanted: &String| unique.iter().all(|(known, _)| known != wanted);
            let chosen = module_names(name, path, &body).find(is_free).unwrap_or_default();
            unique.push((chosen, body.clone()));
        }
        let twin = unique.iter().find(|(_, known)| *known == body);
        names.extend(twin.map(|(twin_name, _)| (path, twin_name.clone())));
    }

    unique.sort();
    let text = unique.iter().map(|(name, body)| format!("module {name}({body}endmodule\n"));
    text.collect::<Vec<_>>().join("\n")
}

/// rust-hdl's writer, which is given each block's [joins](crate::bundle) as plain assignments.
///
/// Left to itself, it would drop a joined wire that other code still reads, and search for seconds.
#[derive(Default)]
struct Writer(ModuleDefines);

impl Probe for Writer {
    fn visit_start_scope(&mut self, name: &str, node: &dyn Block) {
        let Verilog::Combinatorial(code) = node.hdl() else {
            return self.0.visit_start_scope(name, node);
        };
        let joins = verilog_link_extraction(&code).into_iter().map(|link| {
            let VerilogLink::Forward(join) = link else {
                panic!("{name} has a link that is no join")
            };
            let (member, from, to) = (join.my_name, join.owner_name, join.other_name);
            format!("always @(*) {to}${member} = {from}${member};\n")
                .replace('[', "$")
                .replace(']', "")
        });
        let text = verilog_combinatorial(&code) + &String::from_iter(joins);
        self.0.visit_start_scope(name, &Written(text));
    }

    fn visit_start_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_start_namespace(name, node);
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        self.0.visit_atom(name, signal);
    }

    fn visit_end_namespace(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_namespace(name, node);
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        self.0.visit_end_scope(name, node);
    }
}

/// Stands in for a block whose Verilog is ready.
struct Written(String);

impl Logic for Written {
    fn update(&mut self) {}

    fn hdl(&self) -> Verilog {
        Verilog::Custom(self.0.clone())
    }
}

impl Block for Written {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, _: &str, _: &mut dyn Probe) {}
}

/// The names that suit a module, best first: `top$bank$bridges$0` is `<prefix>_bridges`.
fn module_names(prefix: &str, path: &str, body: &str) -> impl Iterator<Item = String> {
    let instance = path.split('$').skip(1).filter(|step| step.parse::<usize>().is_err()).last();
    let best = match instance {
        None => prefix.to_string(),
        Some(_) if body.contains("q <= d;") => format!("{prefix}_register"),
        Some(instance) => format!("{prefix}_{instance}"),
    };
    (1..).map(move |n: u32| if n == 1 { best.clone() } else { format!("{best}_{n}") })
}

/// Gives instances their modules' new names, and turns `$` into `_`.
fn rename_words(body: &str, names: &HashMap<&str, String>) -> String {
    let is_separator = |c: char| !(c.is_ascii_alphanumeric() || c == '_' || c == '$');
    // After a dot comes the port of a child, whose name cannot clash with any in this module.
    let pieces = || {
        let pieces = body.trim_end().split_inclusive(is_separator);
        let before = std::iter::once("").chain(pieces.clone());
        pieces.zip(before).map(|(piece, before)| {
            let (word, separator) = piece.split_at(piece.trim_end_matches(is_separator).len());
            (word, separator, before.ends_with('.'))
        })
    };
    let own: HashSet<&str> = pieces().filter(|piece| !piece.2).map(|piece| piece.0).collect();
    let mut spellings: HashMap<String, usize> = HashMap::new();
    own.iter().for_each(|word| *spellings.entry(word.replace('$', "_")).or_default() += 1);

    let ports: HashSet<&str> =
        body.split([',', ')']).take_while(|port| !port.starts_with(';')).collect();
    for port in ports.iter().filter(|port| port.contains('$')) {
        assert!(!own.contains(&*port.replace('$', "_")), "two signals would be named {port}");
    }

    let rename = |(word, separator, is_childs): (&str, &str, bool)| {
        let plain = word.replace('$', "_");
        // `hub$state` must keep its `$` in a module that also has a `hub_state`. A port cannot,
        // since the parent names it too.
        let is_port = is_childs || ports.contains(word);
        let plain = if is_port || spellings[&plain] == 1 { &plain } else { word };
        format!("{}{separator}", names.get(word).map_or(plain, String::as_str))
    };
    let renamed: String = pieces().map(rename).collect();
    renamed.lines().map(|line| line.trim_end().to_string() + "\n").collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_two_names_would_clash_the_port_is_renamed_as_its_parent_names_it() {
        let renamed = rename_words("leg_on$high);\nleg_on$high = leg$on$high;", &HashMap::new());
        assert_eq!(renamed, "leg_on_high);\nleg_on_high = leg$on$high;\n");
    }
}

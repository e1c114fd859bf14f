//! What the names in a block's code stand for. `#[hdl_gen]` leaves them as text.

use super::Reason;
use super::hierarchy::{Hierarchy, Scope};
use evalexpr::{ContextWithMutableVariables, HashMapContext};

pub(super) enum Meaning {
    Signal(usize),
    /// A loop's index, or an enum's variant.
    Number(u32),
}

pub(super) struct Names<'a> {
    pub hierarchy: &'a Hierarchy,
    pub scope: &'a Scope,
    /// The indices of the loops around the code, the innermost last.
    pub indices: Vec<(String, u32)>,
}

impl Names<'_> {
    pub fn meaning(&self, name: &str) -> Result<Meaning, Reason> {
        if let Some(index) = self.index(name) {
            return Ok(Meaning::Number(index));
        }
        let unknown = || format!("`{}` is no signal, constant or variant", name.replace('$', "."));
        let signal = self.hierarchy.by_path.get(&self.path(name)?).copied().map(Meaning::Signal);
        signal.or_else(|| self.variant(name).map(Meaning::Number)).ok_or_else(unknown)
    }

    pub fn signal(&self, name: &str) -> Result<usize, Reason> {
        match self.meaning(name)? {
            Meaning::Signal(signal) => Ok(signal),
            Meaning::Number(_) => Err(format!("`{name}` is no signal")),
        }
    }

    fn index(&self, name: &str) -> Option<u32> {
        self.indices.iter().rfind(|(index, _)| index == name).map(|(_, value)| *value)
    }

    /// The encoding of `Idle`, `State$Idle` or `module$State$Idle`, unless it could be two.
    pub fn variant(&self, name: &str) -> Option<u32> {
        let fits = |label: &str| label.rsplit("::").zip(name.rsplit('$')).all(|(a, b)| a == b);
        let mut found = self.scope.variants.iter().filter(|(label, _)| fits(label));
        let (_, encoding) = found.next()?;
        found.all(|(_, other)| other == encoding).then_some(*encoding)
    }

    /// `legs[i+1]$high$next` becomes `top$bridge$legs$2$high`.
    fn path(&self, name: &str) -> Result<String, Reason> {
        let name = name.replace(char::is_whitespace, "").replace('.', "$");
        let mut rest = name.strip_suffix("$next").unwrap_or(&name);
        let mut path = format!("{}$", self.scope.path);
        while let Some((before, inside)) = rest.split_once('[') {
            let (index, after) = inside.split_once(']').unwrap_or((inside, ""));
            path += &format!("{before}${}", self.subscript(index)?);
            rest = after;
        }
        Ok(path + rest)
    }

    /// By the same crate as rust-hdl's own.
    fn subscript(&self, text: &str) -> Result<i64, Reason> {
        if let Some(index) = self.index(text).or_else(|| text.parse().ok()) {
            return Ok(index.into());
        }
        let mut context = HashMapContext::new();
        let known = self.indices.iter().try_for_each(|(name, value)| {
            context.set_value(name.clone(), i64::from(*value).into())
        });
        known.and_then(|()| evalexpr::eval_int_with_context(text, &context)).map_err(|_| {
            format!("`[{}]` is not made of numbers and loop indices", text.replace('$', "."))
        })
    }
}

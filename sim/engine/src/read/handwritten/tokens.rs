use crate::read::Reason;
use crate::read::literal::Number;

/// Verilog as a simulator sees it, a word or a sign at a time.
pub(super) struct Tokens<'a> {
    /// The next one is last.
    rest: Vec<&'a str>,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        let (mut tokens, mut is_skipped) = (Vec::new(), false);
        for line in text.lines() {
            let mut line = line.split("//").next().unwrap_or_default().trim();
            match line {
                "`ifdef SYNTHESIS" => is_skipped = true,
                "`else" => is_skipped = !is_skipped,
                "`ifndef SYNTHESIS" | "`endif" => is_skipped = false,
                _ if is_skipped => {}
                _ => {
                    // An attribute is for synthesis.
                    line = line
                        .strip_prefix("(* ")
                        .and_then(|rest| rest.split_once("*)"))
                        .map_or(line, |(_, rest)| rest);
                    split(line, &mut tokens);
                }
            }
        }
        tokens.reverse();
        Self { rest: tokens }
    }

    pub fn peek(&self) -> Option<&'a str> {
        self.rest.last().copied()
    }

    /// Takes the next token if it is this one.
    pub fn took(&mut self, token: &str) -> bool {
        self.rest.pop_if(|next| *next == token).is_some()
    }

    pub fn expect(&mut self, tokens: &[&str]) -> Result<(), Reason> {
        tokens.iter().try_for_each(|token| self.take(|next| (next == *token).then_some(())))
    }

    pub fn name(&mut self) -> Result<&'a str, Reason> {
        let is_name = |next: &str| next.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        self.take(|next| is_name(next).then_some(next))
    }

    pub fn number(&mut self) -> Result<Number, Reason> {
        self.take(Number::from_verilog)
    }

    pub fn count(&mut self) -> Result<usize, Reason> {
        let small = |number: Number| (number.limbs.len() == 1).then(|| number.limb(0) as usize);
        self.take(|next| small(Number::from_verilog(next)?))
    }

    /// Takes the next token if `read` makes something of it.
    pub fn take<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Result<T, Reason> {
        let taken = self.peek().and_then(read).ok_or_else(|| self.unknown())?;
        self.rest.pop();
        Ok(taken)
    }

    pub fn unknown(&self) -> Reason {
        let next: Vec<&str> = self.rest.iter().rev().take(5).copied().collect();
        match next[..] {
            [] => "its hand-written Verilog ends too soon".into(),
            _ => format!("its hand-written Verilog is not understood at `{}`", next.join(" ")),
        }
    }
}

fn split<'a>(mut line: &'a str, tokens: &mut Vec<&'a str>) {
    let is_word = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '$' | '\'');
    while let Some(first) = line.chars().next() {
        let length = match first {
            _ if is_word(first) => line.find(|c| !is_word(c)).unwrap_or(line.len()),
            _ if line.starts_with("<=") || line.starts_with("+:") => 2,
            _ => first.len_utf8(),
        };
        let (token, rest) = line.split_at(length);
        tokens.extend((!first.is_whitespace()).then_some(token));
        line = rest;
    }
}

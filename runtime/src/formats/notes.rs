//! What a reader merged, ignored or assumed, in words to show to the user.

use super::text::{Line, Quoted};
use crate::words::counted;

#[derive(Clone, Default)]
pub(super) struct Notes(pub Vec<String>);

impl Notes {
    pub fn add(&mut self, note: impl Into<String>) {
        self.0.push(note.into());
    }

    /// Notes what was done to `count` things, if there were any.
    pub fn count(&mut self, action: &str, count: usize, thing: &str, detail: &str) {
        if count > 0 {
            self.add(format!("{action} {}{detail}", counted(count, thing)));
        }
    }

    /// Notes the lines that were skipped above the data.
    pub fn title(&mut self, title: &[Line]) {
        if let Some(first) = title.first() {
            let detail =
                format!(" above the data, from line {}: {}", first.number, Quoted(first.text.trim()));
            self.count("ignored", title.len(), "title line", &detail);
        }
    }
}

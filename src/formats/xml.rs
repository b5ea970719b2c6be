//! Writes XML in which a user's text stays text.

use std::fmt::Display;

/// Names and values.
pub type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

pub struct Xml {
    text: String,
    depth: usize,
}

/// Without the characters that XML cannot hold in any form.
fn escaped(text: &str) -> String {
    let kept: String = text
        .chars()
        .map(|it| {
            if it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}') {
                ' '
            } else {
                it
            }
        })
        .collect();
    quick_xml::escape::escape(kept).into_owned()
}

impl Xml {
    pub fn new() -> Self {
        Self {
            text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".into(),
            depth: 0,
        }
    }

    /// For a page. Only the elements that HTML and SVG allow to be so may be empty.
    pub fn html() -> Self {
        Self {
            text: "<!DOCTYPE html>\n".into(),
            depth: 0,
        }
    }

    fn open(&mut self, name: &str, attributes: Attributes) {
        self.text += &format!("{}<{name}", " ".repeat(self.depth));
        for (key, value) in attributes {
            self.text += &format!(" {key}=\"{}\"", escaped(&value.to_string()));
        }
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes) {
        self.open(name, attributes);
        self.text += "/>\n";
    }

    pub fn with_text(&mut self, name: &str, attributes: Attributes, text: &str) {
        self.open(name, attributes);
        self.text += &format!(">{}</{name}>\n", escaped(text));
    }

    pub fn with(&mut self, name: &str, attributes: Attributes, inside: impl FnOnce(&mut Self)) {
        self.open(name, attributes);
        self.text += ">\n";
        self.depth += 1;
        inside(self);
        self.depth -= 1;
        self.text += &format!("{}</{name}>\n", " ".repeat(self.depth));
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.text.into_bytes()
    }
}

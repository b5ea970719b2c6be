//! Writes indented XML with quick-xml, so that a user's text stays text.

use std::fmt::Display;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

/// Names and values.
pub type Attributes<'a> = &'a [(&'a str, &'a dyn Display)];

/// A document that is being written in memory.
pub struct Xml(Writer<Vec<u8>>);

/// With a space for each control character, and for the others that XML 1.0 forbids. quick-xml
/// escapes markup, but lets these through.
fn printable(text: &str) -> String {
    let is_forbidden = |it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}');
    text.replace(is_forbidden, " ")
}

fn start_tag<'a>(name: &'a str, attributes: Attributes) -> BytesStart<'a> {
    let mut tag = BytesStart::new(name);
    for &(key, value) in attributes {
        tag.push_attribute((key, printable(&value.to_string()).as_str()));
    }
    tag
}

impl Xml {
    pub fn new() -> Self {
        Self::beginning_with(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))
    }

    /// For a page. Only the elements that HTML and SVG allow to be so may be empty.
    pub fn html() -> Self {
        Self::beginning_with(Event::DocType(BytesText::new("html")))
    }

    fn beginning_with(prolog: Event) -> Self {
        let mut xml = Self(Writer::new_with_indent(Vec::new(), b' ', 1));
        xml.write(prolog);
        xml
    }

    fn write(&mut self, event: Event) {
        // Only the destination can fail, and a vector does not.
        _ = self.0.write_event(event);
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes) {
        self.write(Event::Empty(start_tag(name, attributes)));
    }

    pub fn with_text(&mut self, name: &str, attributes: Attributes, text: &str) {
        self.with(name, attributes, |xml| {
            xml.write(Event::Text(BytesText::new(&printable(text))));
        });
    }

    pub fn with(&mut self, name: &str, attributes: Attributes, inside: impl FnOnce(&mut Self)) {
        self.write(Event::Start(start_tag(name, attributes)));
        inside(self);
        self.write(Event::End(BytesEnd::new(name)));
    }

    pub fn into_bytes(self) -> Vec<u8> {
        let mut bytes = self.0.into_inner();
        bytes.push(b'\n');
        bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_is_escaped_and_forbidden_characters_become_spaces() {
        let name = "<a & 'b'>\"\0\n\u{ffff}é";
        let mut xml = Xml::new();
        xml.with("roads", &[], |xml| {
            xml.empty("road", &[("name", &name), ("lanes", &2)]);
            xml.with_text("name", &[], name);
            xml.with_text("name", &[], "");
        });
        let escaped = "&lt;a &amp; &apos;b&apos;&gt;&quot;   é";
        let lines = [
            r#"<?xml version="1.0" encoding="UTF-8"?>"#,
            "<roads>",
            &format!(r#" <road name="{escaped}" lanes="2"/>"#),
            &format!(" <name>{escaped}</name>"),
            " <name></name>",
            "</roads>\n",
        ];
        assert_eq!(String::from_utf8(xml.into_bytes()), Ok(lines.join("\n")));
    }

    #[test]
    fn a_page_begins_with_its_doctype() {
        let mut page = Xml::html();
        page.empty("br", &[]);
        assert_eq!(page.into_bytes(), b"<!DOCTYPE html>\n<br/>\n");
    }
}

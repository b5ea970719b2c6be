//! Reads `.osm` XML as a stream, as the API, Overpass and JOSM write it.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::extract::{Extract, Kind, Relation};
use super::filter::Filter;
use crate::formats::error::Fault;
use crate::formats::source::unknown_kind;
use crate::geometry::Point;

/// `open` gives the text from its start.
pub fn read<R: BufRead>(
    open: impl Fn() -> io::Result<R>,
    filter: Filter,
) -> Result<Extract, Fault> {
    let mut reader = Reader::from_reader(open()?);
    let mut buffer = Vec::new();
    let mut within_map = false;
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser {
        filter,
        kept: Extract::default(),
        open: None,
    };
    loop {
        buffer.clear();
        let outcome = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(root)) if !within_map => {
                within_map = root.local_name().as_ref() == b"osm";
                if !within_map {
                    return Err(unknown_kind());
                }
                Ok(())
            }
            Ok(Event::Start(element)) => parser.start(&element),
            Ok(Event::End(element)) if element.local_name().as_ref() == b"osm" => {
                return Ok(parser.kept);
            }
            Ok(Event::End(element))
                if matches!(
                    element.local_name().as_ref(),
                    b"node" | b"way" | b"relation"
                ) =>
            {
                parser.finish();
                Ok(())
            }
            Ok(Event::Eof) => Err("it ends before </osm>".to_owned()),
            Ok(_) => Ok(()),
            Err(error) => Err(error.to_string()),
        };
        if let Err(detail) = outcome {
            let read = open()?
                .take(reader.buffer_position())
                .bytes()
                .map_while(Result::ok);
            let line = 1 + read.filter(|&byte| byte == b'\n').count();
            return Err(Fault::damaged(format!("line {line}: {detail}")));
        }
    }
}

/// The node, way or relation whose children are being read.
struct Element {
    kind: Kind,
    id: i64,
    lonlat: Option<Point>,
    members: Vec<(Kind, i64, Box<str>)>,
    tags: Vec<(String, String)>,
}

struct Parser<'a> {
    filter: Filter<'a>,
    kept: Extract,
    open: Option<Element>,
}

impl Parser<'_> {
    fn start(&mut self, element: &BytesStart) -> Result<(), String> {
        let text = |key| Ok::<_, String>(attribute(element, key)?.unwrap_or_default());
        match (element.local_name().as_ref(), &mut self.open) {
            (name @ (b"node" | b"way" | b"relation"), _) if !is_deleted(element)? => {
                let kind = Kind::named(&String::from_utf8_lossy(name));
                self.open = Some(Element {
                    kind,
                    id: number(element, "id")?,
                    lonlat: position(element)?,
                    members: Vec::new(),
                    tags: Vec::new(),
                });
            }
            (b"nd", Some(way)) if way.kind == Kind::Way => {
                let id = number(element, "ref")?;
                way.members.push((Kind::Node, id, Box::default()));
                // Overpass can give positions here, in place of nodes.
                if let Some(lonlat) = position(element)? {
                    self.filter.node(
                        &mut self.kept,
                        id,
                        lonlat,
                        std::iter::empty::<(&str, &str)>(),
                    );
                }
            }
            (b"member", Some(relation)) => relation.members.push((
                Kind::named(&text("type")?),
                number(element, "ref")?,
                text("role")?.into(),
            )),
            (b"tag", Some(open)) if self.filter.looks_at(open.kind) => {
                open.tags.push((text("k")?.into(), text("v")?.into()))
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self) {
        let Some(Element {
            kind,
            id,
            lonlat,
            members,
            tags,
        }) = self.open.take()
        else {
            return;
        };
        let tags = tags.iter().map(|(key, value)| (key, value));
        match (kind, lonlat) {
            (Kind::Node, Some(lonlat)) => self.filter.node(&mut self.kept, id, lonlat, tags),
            (Kind::Node, None) => {}
            (Kind::Way, _) => self.filter.way(
                &mut self.kept,
                id,
                members.iter().map(|member| member.1),
                || tags.collect(),
            ),
            (Kind::Relation, _) => self.filter.relation(
                &mut self.kept,
                Relation {
                    id,
                    members,
                    tags: tags.collect(),
                },
            ),
        }
    }
}

fn position(element: &BytesStart) -> Result<Option<Point>, String> {
    attribute(element, "lat")?
        .map(|_| Ok(Point::new(number(element, "lon")?, number(element, "lat")?)))
        .transpose()
}

fn is_deleted(element: &BytesStart) -> Result<bool, String> {
    Ok(attribute(element, "action")?.as_deref() == Some("delete")
        || attribute(element, "visible")?.as_deref() == Some("false"))
}

fn attribute<'a>(element: &'a BytesStart, key: &str) -> Result<Option<Cow<'a, str>>, String> {
    let found = element
        .try_get_attribute(key)
        .map_err(|error| error.to_string())?;
    found
        .map(|found| found.normalized_value(XmlVersion::Implicit1_0))
        .transpose()
        .map_err(|error| error.to_string())
}

fn number<T: FromStr>(element: &BytesStart, key: &str) -> Result<T, String> {
    let text = attribute(element, key)?.ok_or_else(|| format!("{key} is missing"))?;
    text.trim()
        .parse()
        .map_err(|_| format!("{key} is {text:?}, which is not a number"))
}

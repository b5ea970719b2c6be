//! Reads `.osm` XML, as the API, Overpass and JOSM write it.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::extract::{Crop, Extract, Way};
use crate::formats::error::Fault;
use crate::formats::source::unknown_kind;
use crate::geometry::Point;

pub fn read(text: &str, crop: Option<Crop>) -> Result<Extract, Fault> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let mut parser = Parser {
        extract: Extract::new(crop),
        way: None,
    };
    let mut within_map = false;
    loop {
        let outcome = match reader.read_event() {
            Ok(Event::Start(root)) if !within_map => {
                within_map = root.local_name().as_ref() == b"osm";
                if !within_map {
                    return Err(unknown_kind());
                }
                Ok(())
            }
            Ok(Event::Start(element)) => parser.start(&element),
            Ok(Event::End(element)) if element.local_name().as_ref() == b"osm" => {
                return Ok(parser.extract);
            }
            Ok(Event::End(element)) if element.local_name().as_ref() == b"way" => {
                parser
                    .way
                    .take()
                    .into_iter()
                    .for_each(|way| parser.extract.add_way(way));
                Ok(())
            }
            Ok(Event::Eof) => Err("it ends before </osm>".to_owned()),
            Ok(_) => Ok(()),
            Err(error) => Err(error.to_string()),
        };
        if let Err(detail) = outcome {
            let read = text.bytes().take(reader.buffer_position() as usize);
            let line = 1 + read.filter(|&byte| byte == b'\n').count();
            return Err(Fault::damaged(format!("line {line}: {detail}")));
        }
    }
}

struct Parser {
    extract: Extract,
    /// The way whose children are being read.
    way: Option<Way>,
}

impl Parser {
    fn start(&mut self, element: &BytesStart) -> Result<(), String> {
        match (element.local_name().as_ref(), &mut self.way) {
            (b"node", _) if !is_deleted(element)? => self.add_node(element, "id")?,
            (b"way", _) if !is_deleted(element)? => {
                self.way = Some(Way {
                    id: number(element, "id")?,
                    ..Way::default()
                })
            }
            (b"nd", Some(way)) => {
                way.nodes.push(number(element, "ref")?);
                // Overpass can give positions here, in place of nodes.
                self.add_node(element, "ref")?;
            }
            (b"tag", Some(way)) => {
                if let (Some(key), Some(value)) =
                    (attribute(element, "k")?, attribute(element, "v")?)
                {
                    way.tags.push(&key, &value);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_node(&mut self, element: &BytesStart, id_key: &str) -> Result<(), String> {
        if attribute(element, "lat")?.is_some() {
            let lonlat = Point::new(number(element, "lon")?, number(element, "lat")?);
            self.extract.add_node(number(element, id_key)?, lonlat);
        }
        Ok(())
    }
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

//! Observed tracks, from a CSV as a program or a spreadsheet writes it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::FileError;
use super::error::Fault;
use super::source::Source;
use crate::document::{MAX_COORDINATE_M, Mode};
use crate::geometry::Point;
use crate::network::Kind;
use crate::sim::calibration::Observed;

const MOST_ROWS: usize = 5_000_000;
const MOST_TITLE_ROWS: u64 = 50;

/// Folders are searched so deep, which also ends a loop of links.
const MOST_DEPTH: usize = 4;

/// Covers times counted from 1970.
const MOST_S: f64 = 1e11;

/// What the columns may be called, once case, units and spaces are taken off.
const TIME: [&str; 5] = ["time", "t", "timestamp", "seconds", "times"];
const X: [&str; 4] = ["x", "east", "easting", "posx"];
const Y: [&str; 4] = ["y", "north", "northing", "posy"];
const ID: [&str; 6] = ["id", "track", "trackid", "agent", "rider", "objectid"];
const MODE: [&str; 4] = ["mode", "type", "class", "agenttype"];

/// The travellers of some files and folders, in groups that were observed together. Those of no
/// stated mode have `mode`.
pub fn read(paths: &[PathBuf], mode: Mode) -> Result<Vec<Vec<Observed>>, FileError> {
    let mut recordings = Vec::new();
    for path in paths.iter().flat_map(|path| files(path, MOST_DEPTH)) {
        let read = Source::open(&path).and_then(|source| parse(&source.spreadsheet_text(), mode));
        recordings.extend(read.map_err(|fault| fault.reading(&path))?);
    }
    Ok(recordings)
}

/// A file itself, or the CSV files in a folder in order of name.
fn files(path: &Path, depth: usize) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else {
        return vec![path.to_owned()];
    };
    let is_wanted = |it: &PathBuf| {
        if it.is_dir() {
            depth > 0
        } else {
            it.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("csv") || it.eq_ignore_ascii_case("tsv"))
        }
    };
    let mut inside: Vec<PathBuf> = entries
        .flatten()
        .map(|it| it.path())
        .filter(is_wanted)
        .collect();
    inside.sort();
    inside
        .iter()
        .flat_map(|it| files(it, depth.saturating_sub(1)))
        .collect()
}

fn plain_name(heading: &str) -> String {
    let name = heading
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .trim()
        .to_lowercase();
    name.strip_suffix("_m")
        .or(name.strip_suffix("_s"))
        .unwrap_or(&name)
        .replace(['_', ' ', '-'], "")
}

fn kind(name: &str) -> Option<Kind> {
    match plain_name(name).as_str() {
        "bike" | "bicycle" | "cyclist" | "biker" => Some(Kind::Bicycle),
        "scooter" | "escooter" => Some(Kind::Scooter),
        "walk" | "walker" | "pedestrian" => Some(Kind::Walker),
        "car" | "van" | "vehicle" | "lorry" | "truck" | "bus" => Some(Kind::Car),
        _ => None,
    }
}

/// With a decimal point or a decimal comma, and any marks between thousands.
fn number(text: &str) -> Option<f64> {
    let text: String = text
        .chars()
        .filter(|it| !it.is_whitespace() && *it != '\'')
        .map(|it| if it == '−' { '-' } else { it })
        .collect();
    let point = text.rfind(['.', ',']).unwrap_or(text.len());
    format!(
        "{}{}",
        text[..point].replace(['.', ','], ""),
        text[point..].replace(',', ".")
    )
    .parse()
    .ok()
}

fn no_heading() -> Fault {
    Fault::new("no row at its top names the columns time, x and y, which are in seconds and metres")
}

/// How many lines and bytes lie before the row that names the columns, and its separator. A
/// spreadsheet may have titles there.
fn heading(text: &str) -> Result<(u64, usize, u8), Fault> {
    let mut bytes = 0;
    for (line, skipped) in text.split_inclusive('\n').zip(0..MOST_TITLE_ROWS) {
        let has_names = |&mark: &u8| {
            [&TIME[..], &X, &Y].iter().all(|wanted| {
                line.split(char::from(mark))
                    .any(|it| wanted.contains(&plain_name(it.trim().trim_matches('"')).as_str()))
            })
        };
        if let Some(separator) = b",;\t|".iter().copied().find(has_names) {
            return Ok((skipped, bytes, separator));
        }
        bytes += line.len();
    }
    Err(if text.trim().is_empty() {
        Fault::new("it is empty")
    } else {
        no_heading()
    })
}

fn parse(text: &str, mode: Mode) -> Result<Vec<Vec<Observed>>, Fault> {
    let text = if text.contains('\n') {
        text.into()
    } else {
        std::borrow::Cow::Owned(text.replace('\r', "\n"))
    };
    let (skipped, bytes, separator) = heading(&text)?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(&text.as_bytes()[bytes..]);
    let names: Vec<String> = reader
        .headers()
        .map_err(Fault::damaged)?
        .iter()
        .map(plain_name)
        .collect();
    let column = |wanted: &[&str]| {
        wanted
            .iter()
            .find_map(|wanted| names.iter().position(|it| it == wanted))
    };
    let [time, x, y] = [&TIME[..], &X, &Y].map(column);
    let time = time.ok_or_else(no_heading)?;
    let x = x.ok_or_else(no_heading)?;
    let y = y.ok_or_else(no_heading)?;
    let id = column(&ID);
    let class = column(&MODE);

    let mut tracks: BTreeMap<(String, u8), (usize, Observed)> = BTreeMap::new();
    for (index, row) in reader.records().enumerate() {
        let row = row.map_err(Fault::damaged)?;
        let line = skipped + row.position().map_or(0, csv::Position::line);
        let cell = |column: usize| row.get(column).unwrap_or_default();
        if index == MOST_ROWS {
            return Err(Fault::new(format!(
                "it has more than {MOST_ROWS} rows. Keep a part of it"
            )));
        }
        // A traveller who was lost from view has no position, and the first row may give the units.
        let gives_units = index == 0 && row.iter().all(|it| number(it).is_none());
        if gives_units
            || row.len() > x.max(y) && cell(x).is_empty() && cell(y).is_empty()
            || row.iter().all(str::is_empty)
        {
            continue;
        }
        let value = |column: usize, most: f64| {
            number(cell(column))
                .filter(|it| it.abs() <= most)
                .ok_or_else(|| {
                    Fault::new(format!(
                        "line {line}: {} is {:.40?}, which is not a usable number",
                        names[column],
                        cell(column)
                    ))
                })
        };
        let sample = (
            value(time, MOST_S)?,
            Point::new(value(x, MAX_COORDINATE_M)?, value(y, MAX_COORDINATE_M)?),
        );
        let kind = class.map_or(Ok(Kind::usual(mode)), |it| {
            kind(cell(it)).ok_or_else(|| {
                Fault::new(format!(
                    "line {line}: the mode {:.40?} is not car, walk, bike or scooter",
                    cell(it)
                ))
            })
        })?;
        tracks
            .entry((id.map_or("", cell).to_owned(), kind as u8))
            .or_insert_with(|| {
                (
                    index,
                    Observed {
                        kind,
                        samples: Vec::new(),
                    },
                )
            })
            .1
            .samples
            .push(sample);
    }
    let mut tracks: Vec<(usize, Observed)> = tracks.into_values().collect();
    tracks.sort_by_key(|it| it.0);
    let mut tracks: Vec<Observed> = tracks.into_iter().map(|it| it.1).collect();
    for track in &mut tracks {
        track.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        track.samples.dedup_by_key(|it| it.0);
    }
    // Tracks of one mode that all begin at one time have each been given a clock of their own.
    let are_apart = class.is_none()
        && tracks
            .windows(2)
            .all(|it| it[0].span_s()[0] == it[1].span_s()[0]);
    Ok(if are_apart {
        tracks.into_iter().map(|it| vec![it]).collect()
    } else {
        vec![tracks]
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const PLAIN: &str = "id,time_s,x_m,y_m\nJosé,0,1200.5,-2\nJosé,0.5,1203,-2.25\n";

    fn of(bytes: &[u8]) -> Result<Vec<Vec<Observed>>, FileError> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("Rides é.CSV"), bytes).unwrap();
        read(&[folder.path().to_owned()], Mode::Bike)
    }

    #[test]
    fn a_spreadsheets_file_reads_as_a_plain_one() {
        let wanted = vec![vec![Observed {
            kind: Kind::Bicycle,
            samples: vec![
                (0.0, Point::new(1200.5, -2.0)),
                (0.5, Point::new(1203.0, -2.25)),
            ],
        }]];
        let german = "sep=;\r\nKreuzung, Süd;;;\r\nID;Time (s);X [m];Y [m];\r\nJosé;0,5;1.203,0;-2,25;\r\nJosé;0;1.200,5;-2;\r\nJosé;1;;;\r\n;;;;\r\n";
        let utf16 = "\u{feff}"
            .encode_utf16()
            .chain(PLAIN.replace(',', "\t").encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect();
        let quoted = "\u{feff}\"id\",\"t\",\"x\",\"y\"\r\"a, b\",\"0\",\"1200,5\",\"-2\"\r\"a, b\",\"0,5\",\"1203\",\"-2,25\"";
        for bytes in [
            PLAIN.into(),
            encoding_rs::WINDOWS_1252.encode(german).0.into_owned(),
            utf16,
            quoted.into(),
        ] {
            assert_eq!(of(&bytes).unwrap(), wanted);
        }
    }

    #[test]
    fn a_fault_is_told_by_its_line_and_column() {
        for (text, told) in [
            ("t,x,y\n0,1,2\n1,NaN,2\n", "line 3: x is \"NaN\""),
            ("t,x,y\n0,1\n", "line 2: y"),
            ("a,b\n1,2\n", "time, x and y"),
            ("", "empty"),
            ("t,x,y,mode\n0,1,2,horse\n", "\"horse\""),
        ] {
            let error = of(text.as_bytes()).unwrap_err().to_string();
            assert!(
                error.contains(told) && error.contains("Rides é.CSV"),
                "{error}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn an_altered_file_gives_finite_tracks_or_an_error(
            at in 0..PLAIN.len(),
            byte: u8,
            length in 0..=PLAIN.len(),
        ) {
            let mut bytes = PLAIN.as_bytes().to_vec();
            bytes[at] = byte;
            for track in parse(&String::from_utf8_lossy(&bytes[..length]), Mode::Bike)
                .into_iter()
                .flatten()
                .flatten()
            {
                prop_assert!(
                    !track.samples.is_empty()
                        && track
                            .samples
                            .iter()
                            .all(|it| it.0.is_finite() && it.1.is_finite())
                );
            }
        }
    }
}

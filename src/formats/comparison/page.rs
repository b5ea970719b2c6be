//! A comparison as one HTML page, which needs no other file and has no script.

use super::figures;
use crate::document::Mode;
use crate::formats::xml::Xml;
use crate::scene::round_figure;
use crate::study::{Comparison, Findings, Verdict};

const LISTED_ROADS: usize = 8;

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;color:#1e232a;background:#fff;max-width:900px;margin:2.5em auto;padding:0 1em}\
h1{font-size:1.7em;margin-bottom:0;overflow-wrap:anywhere}h2{margin-top:1.8em;font-size:1.25em}h3{margin:0;font-size:1.05em}\
.weak{color:#5e6670}.cards{display:grid;grid-template-columns:repeat(auto-fit,minmax(320px,1fr));gap:1em}\
.card{background:#f4f5f7;border-radius:10px;padding:1em}.card p{margin:.15em 0}\
table{border-collapse:collapse;width:100%;margin:1em 0}td,th{padding:.35em .6em;text-align:right;border-bottom:1px solid #dfe1e5}\
td:first-child,th:first-child{text-align:left}svg{width:100%;height:auto;display:block;font-size:13px}";

fn table(xml: &mut Xml, headings: [&str; 4], rows: impl Iterator<Item = (String, [f64; 2])>) {
    xml.with("table", &[], |xml| {
        xml.with("tr", &[], |xml| {
            for heading in headings {
                xml.with_text("th", &[], heading);
            }
        });
        for (name, [before, after]) in rows {
            let sign = if (after - before).abs() < 0.5 {
                ""
            } else if after > before {
                "+"
            } else {
                "−"
            };
            let cells = [
                name,
                round_figure(before),
                round_figure(after),
                format!("{sign}{}", round_figure((after - before).abs())),
            ];
            xml.with("tr", &[], |xml| {
                for cell in &cells {
                    xml.with_text("td", &[], cell);
                }
            });
        }
    });
}

fn verdicts(xml: &mut Xml, findings: &Findings, modes: &[Mode]) {
    xml.with("div", &[("class", &"cards")], |xml| {
        for &mode in modes {
            let change = &findings.modes[mode];
            xml.with("div", &[("class", &"card")], |xml| {
                xml.with_text(
                    "h3",
                    &[],
                    &format!("{}: {}", mode.label(), change.headline()),
                );
                for detail in &change.details() {
                    xml.with_text("p", &[("class", &"weak")], detail);
                }
                if change.trips > 0 && change.verdict != Verdict::Same {
                    figures::classes(xml, change, mode);
                }
            });
        }
    });
}

fn movements(xml: &mut Xml, comparison: &Comparison, findings: &Findings) {
    xml.with_text("h2", &[], "Where traffic moved");
    if findings.moved.is_empty() {
        xml.with_text(
            "p",
            &[],
            "No road's traffic changed by more than the noise.",
        );
    }
    for mode in Mode::ALL
        .into_iter()
        .filter(|&mode| findings.moved.iter().any(|it| it.mode == mode) || mode == Mode::Car)
    {
        figures::map(
            xml,
            comparison,
            &comparison.overlay(findings, mode, |_| 0.0),
        );
        let mut names = std::collections::BTreeSet::new();
        let rows = findings
            .moved
            .iter()
            .filter(|it| it.mode == mode)
            .map(|it| {
                (
                    it.name.clone().unwrap_or_else(|| {
                        it.road.map_or(String::new(), |id| format!("Road {id}"))
                    }),
                    it.per_hour,
                )
            });
        let rows: Vec<_> = rows
            .filter(|it| names.insert(it.0.clone()))
            .take(LISTED_ROADS)
            .collect();
        if !rows.is_empty() {
            table(
                xml,
                [
                    &format!("{} an hour", mode.label()),
                    "Before",
                    "After",
                    "Change",
                ],
                rows.into_iter(),
            );
        }
    }
    if let Some(credit) = &comparison.credit {
        xml.with_text("p", &[("class", &"weak")], credit);
    }
}

pub fn encode(comparison: &Comparison, findings: &Findings) -> Vec<u8> {
    let before = &comparison.before;
    let after = &comparison.after;
    let mut xml = Xml::html();
    let title = format!("{}, compared with {}", after.name, before.name);
    let modes: Vec<Mode> = Mode::ALL
        .into_iter()
        .filter(|&it| findings.modes[it].trips > 0 || !findings.modes[it].warnings().is_empty())
        .collect();
    xml.with("html", &[("lang", &"en")], |xml| {
        xml.with("head", &[], |xml| {
            xml.empty("meta", &[("charset", &"utf-8")]);
            xml.empty(
                "meta",
                &[("name", &"viewport"), ("content", &"width=device-width")],
            );
            xml.with_text("title", &[], &title);
            xml.with_text("style", &[], STYLE);
        });
        xml.with("body", &[], |xml| {
            xml.with_text("h1", &[], &title);
            let method = format!(
                "The same trips were run through both designs. Runs: {}, each with {:.0} \
                 minutes of trips and up to {:.0} more for them to finish.",
                comparison.runs.len(),
                comparison.duration_s / 60.0,
                comparison.drain_s / 60.0
            );
            xml.with_text("p", &[("class", &"weak")], &method);
            xml.with_text("h2", &[], "Who gains and who loses");
            verdicts(xml, findings, &modes);
            xml.with_text("h2", &[], "How sure that is");
            figures::intervals(xml, findings, &modes);
            xml.with_text(
                "p",
                &[("class", &"weak")],
                "Each dot is one run, and each bar the 95% interval of their mean. A bar that \
                 reaches zero is within the noise.",
            );
            movements(xml, comparison, findings);
            xml.with_text("h2", &[], "Earthworks and cost");
            let rows = [
                ("Roads, m", [before.length_m, after.length_m]),
                ("Cut, m³", [before.cut_m3, after.cut_m3]),
                ("Fill, m³", [before.fill_m3, after.fill_m3]),
                ("Bridges, m", [before.bridge_m, after.bridge_m]),
                ("Tunnels, m", [before.tunnel_m, after.tunnel_m]),
                ("Cost", [before.cost, after.cost]),
            ];
            table(
                xml,
                ["", "Before", "After", "Change"],
                rows.into_iter().map(|(name, pair)| (name.to_owned(), pair)),
            );
            xml.with_text(
                "p",
                &[("class", &"weak")],
                "Made by roadsketch. The times come from a simulation, and are a guide and \
                 not a forecast.",
            );
        });
    });
    xml.into_bytes()
}

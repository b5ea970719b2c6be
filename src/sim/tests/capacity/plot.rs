//! Draws simulated capacities over the manual's curves.

use std::fmt::Write;

/// One movement's curve.
pub struct Panel {
    pub title: String,
    pub manual: fn(f64) -> f64,
    pub conflicting: &'static [f64],
    /// For each of `SITES`, at each conflicting flow.
    pub capacities: Vec<Vec<f64>>,
}

/// The label of each, its colour, and its fill.
const SITES: [[&str; 3]; 4] = [
    ["Drawn, keeping right", "#f2622a", "#f2622a"],
    ["Mapped, keeping right", "#1b8a6b", "#1b8a6b"],
    ["Drawn, keeping left", "#f2622a", "white"],
    ["Mapped, keeping left", "#1b8a6b", "white"],
];

const COLUMNS: usize = 3;
const PANEL: [f64; 2] = [300.0, 220.0];

/// The top of each axis, and the flow between two of its lines.
const MOST: [f64; 2] = [1600.0, 2000.0];
const GRID: f64 = 400.0;

fn at(conflicting: f64, capacity: f64) -> (f64, f64) {
    (
        56.0 + 230.0 * conflicting / MOST[0],
        192.0 - 160.0 * capacity / MOST[1],
    )
}

fn dot(svg: &mut String, (x, y): (f64, f64), [_, colour, fill]: [&str; 3]) {
    write!(
        svg,
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="2.3" stroke="{colour}" fill="{fill}"/>"#
    )
    .unwrap();
}

impl Panel {
    fn draw(&self, svg: &mut String) {
        let last = self.conflicting[self.conflicting.len() - 1];
        let line = |side: f64| {
            (0..=24).map(move |part| {
                let flow = last * f64::from(part) / 24.0;
                let capacity = (self.manual)(flow);
                let (x, y) = at(flow, capacity + side * (0.15 * capacity).max(50.0));
                format!("{x:.1},{y:.1} ")
            })
        };
        let band: String = line(1.0).chain(line(-1.0).rev()).collect();
        let curve: String = line(0.0).collect();
        write!(
            svg,
            r#"<text x="56" y="22" font-weight="bold">{}</text>"#,
            self.title
        )
        .unwrap();
        write!(svg, r##"<polygon points="{band}" fill="#dde5ee"/>"##).unwrap();
        write!(
            svg,
            r##"<polyline points="{curve}" fill="none" stroke="#33557a"/>"##
        )
        .unwrap();
        for flow in (0..=(MOST[1] / GRID) as u32).map(|it| GRID * f64::from(it)) {
            let (x, y) = at(flow, flow);
            write!(svg, r##"<path d="M56 {y}H286" stroke="#0002"/>"##).unwrap();
            write!(
                svg,
                r#"<text x="48" y="{}" text-anchor="end">{flow}</text>"#,
                y + 4.0
            )
            .unwrap();
            if flow <= MOST[0] {
                write!(
                    svg,
                    r#"<text x="{x}" y="207" text-anchor="middle">{flow}</text>"#
                )
                .unwrap();
            }
        }
        for (index, capacities) in self.capacities.iter().enumerate() {
            for (&flow, &capacity) in self.conflicting.iter().zip(capacities) {
                let (x, y) = at(flow, capacity);
                // Side by side, so that none hides another.
                dot(svg, (x + 3.0 * index as f64 - 4.5, y), SITES[index]);
            }
        }
    }
}

pub fn svg(panels: &[Panel]) -> String {
    let width = PANEL[0] * COLUMNS as f64 + 10.0;
    let foot = PANEL[1] * panels.len().div_ceil(COLUMNS) as f64;
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {}" font-family="sans-serif" font-size="11" fill="#2f353d"><rect width="100%" height="100%" fill="white"/>"##,
        foot + 50.0
    );
    for (index, panel) in panels.iter().enumerate() {
        let [x, y] = [
            PANEL[0] * (index % COLUMNS) as f64,
            PANEL[1] * (index / COLUMNS) as f64,
        ];
        write!(svg, r#"<g transform="translate({x} {y})">"#).unwrap();
        panel.draw(&mut svg);
        svg += "</g>";
    }
    let caption = "Capacity against conflicting flow, in cars an hour. The line is the manual's, with 15% or 50 either side.";
    write!(svg, r#"<text x="56" y="{}">{caption}</text>"#, foot + 14.0).unwrap();
    for (site, x) in SITES.into_iter().zip([60.0, 230.0, 400.0, 570.0]) {
        dot(&mut svg, (x, foot + 31.0), site);
        write!(
            svg,
            r#"<text x="{}" y="{}">{}</text>"#,
            x + 8.0,
            foot + 35.0,
            site[0]
        )
        .unwrap();
    }
    svg + "</svg>\n"
}

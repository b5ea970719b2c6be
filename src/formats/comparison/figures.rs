//! The charts and the maps of a comparison's page, as inline SVG.

use crate::document::Mode;
use crate::formats::xml::Xml;
use crate::geometry::{Bounds, Point};
use crate::scene::{View, mode_colour};
use crate::study::{CHANGE_CLASSES_S, Change, Comparison, Findings, Overlay};

const WIDTH_PX: f64 = 900.0;
const INK: &str = "#5e6670";

fn figure(
    xml: &mut Xml,
    [width, height]: [f64; 2],
    description: &str,
    inside: impl FnOnce(&mut Xml),
) {
    xml.with(
        "svg",
        &[
            ("viewBox", &format!("0 0 {width} {height}")),
            ("role", &"img"),
            ("aria-label", &description),
        ],
        inside,
    );
}

fn text(xml: &mut Xml, [x, y]: [f64; 2], anchor: &str, words: &str) {
    xml.with_text(
        "text",
        &[
            ("x", &x.round()),
            ("y", &y.round()),
            ("text-anchor", &anchor),
            ("fill", &INK),
        ],
        words,
    );
}

fn rectangle(xml: &mut Xml, [x, y, width, height]: [f64; 4], fill: &str) {
    let [x, y, width, height] = [x, y, width, height].map(|it| format!("{it:.1}"));
    xml.empty(
        "rect",
        &[
            ("x", &x),
            ("y", &y),
            ("width", &width),
            ("height", &height),
            ("fill", &fill),
        ],
    );
}

/// How many trips changed by how much.
pub fn classes(xml: &mut Xml, change: &Change, mode: Mode) {
    const BAR_PX: f64 = 44.0;
    let most = change.classes.iter().copied().max().unwrap_or(0).max(1) as f64;
    figure(
        xml,
        [BAR_PX * change.classes.len() as f64, 135.0],
        "Trips, by the change in their time",
        |xml| {
            for (class, &count) in change.classes.iter().enumerate() {
                let x = BAR_PX * class as f64;
                let height = 70.0 * count as f64 / most;
                rectangle(
                    xml,
                    [x + 1.0, 95.0 - height, BAR_PX - 2.0, height + 1.0],
                    &mode_colour(mode).hex(),
                );
                if count > 0 {
                    text(
                        xml,
                        [x + BAR_PX / 2.0, 90.0 - height],
                        "middle",
                        &count.to_string(),
                    );
                }
                if let Some(limit_s) = CHANGE_CLASSES_S.get(class) {
                    text(
                        xml,
                        [x + BAR_PX, 112.0],
                        "middle",
                        &format!("{limit_s:+}").replace('-', "−"),
                    );
                }
            }
            text(
                xml,
                [BAR_PX * change.classes.len() as f64 / 2.0, 131.0],
                "middle",
                "Trips, by the seconds that they take longer",
            );
        },
    );
}

pub fn intervals(xml: &mut Xml, findings: &Findings, modes: &[Mode]) {
    const ROW_PX: f64 = 38.0;
    let values = modes.iter().flat_map(|&it| {
        findings.modes[it]
            .changes_by_seed_s
            .iter()
            .chain(findings.modes[it].interval_s.iter().flatten())
    });
    let (low, high) = values.fold((-1.0_f64, 1.0_f64), |(low, high), &it| {
        (low.min(it), high.max(it))
    });
    let x = |time_s: f64| 120.0 + (WIDTH_PX - 160.0) * (time_s - low) / (high - low);
    let bottom = ROW_PX * modes.len() as f64;
    figure(
        xml,
        [WIDTH_PX, bottom + 42.0],
        "The change in each mode's mean time, with its interval",
        |xml| {
            let decade = 10_f64.powf(((high - low) / 8.0).log10().floor());
            let step = [1.0, 2.0, 5.0]
                .map(|it| it * decade)
                .into_iter()
                .find(|it| 8.0 * it >= high - low)
                .unwrap_or(10.0 * decade);
            for mark in (0..=8)
                .map(|it| (low / step).ceil() + f64::from(it))
                .filter(|it| it * step <= high)
            {
                rectangle(
                    xml,
                    [x(mark * step) - 0.5, 0.0, 1.0, bottom],
                    if mark == 0.0 { INK } else { "#dfe1e5" },
                );
                text(
                    xml,
                    [x(mark * step), bottom + 16.0],
                    "middle",
                    &format!("{:.*}", usize::from(step < 1.0), mark * step + 0.0).replace('-', "−"),
                );
            }
            text(
                xml,
                [x(low.midpoint(high)), bottom + 36.0],
                "middle",
                "Seconds longer for each trip",
            );
            for (row, &mode) in modes.iter().enumerate() {
                let y = ROW_PX * (row as f64 + 0.5);
                let change = &findings.modes[mode];
                let colour = mode_colour(mode);
                text(xml, [0.0, y + 4.0], "start", mode.label());
                if let Some([from_s, to_s]) = change.interval_s {
                    rectangle(
                        xml,
                        [x(from_s), y - 9.0, x(to_s) - x(from_s), 18.0],
                        &format!("{}55", colour.hex()),
                    );
                }
                for &change_s in &change.changes_by_seed_s {
                    xml.empty(
                        "circle",
                        &[
                            ("cx", &format!("{:.1}", x(change_s))),
                            ("cy", &y),
                            ("r", &4),
                            ("fill", &colour.hex()),
                        ],
                    );
                }
            }
        },
    );
}

pub fn map(xml: &mut Xml, comparison: &Comparison, overlay: &Overlay) {
    const LEGEND_PX: f64 = 58.0;
    let all = Bounds::of(
        comparison
            .roads
            .iter()
            .flat_map(|it| it.line.iter().copied()),
    );
    let changed: Bounds = overlay.marks.iter().map(|it| it.bounds).collect();
    let area = [changed, all]
        .into_iter()
        .find(|it| !it.is_empty())
        .unwrap_or(Bounds::around(Point::ZERO, 1.0));
    let area = area.grown(60.0 + 0.08 * area.size().max_element());
    let height = (WIDTH_PX * area.size().y / area.size().x)
        .clamp(260.0, 640.0)
        .round();
    let view = View::of(area, Point::new(WIDTH_PX, height));
    let data = |points: &mut dyn Iterator<Item = Point>| {
        let pixels = points
            .map(|it| view.to_screen(it))
            .map(|it| format!("{:.1},{:.1}", it.x, it.y));
        format!("M{}", pixels.collect::<Vec<_>>().join(" "))
    };
    let stroke = |xml: &mut Xml, data: &str, colour: &str, width_px: f64| {
        xml.empty(
            "path",
            &[
                ("d", &data),
                ("fill", &"none"),
                ("stroke", &colour),
                ("stroke-width", &width_px),
                ("stroke-linecap", &"round"),
                ("stroke-linejoin", &"round"),
            ],
        );
    };
    figure(xml, [WIDTH_PX, height + LEGEND_PX], &overlay.title, |xml| {
        rectangle(xml, [0.0, 0.0, WIDTH_PX, height], "#f6f5f1");
        let seen = comparison
            .roads
            .iter()
            .filter(|it| Bounds::of(it.line.iter().copied()).intersects(view.bounds()));
        stroke(
            xml,
            &seen
                .map(|it| data(&mut it.line.iter().copied()))
                .collect::<String>(),
            "#c3c6cb",
            1.5,
        );
        for mark in overlay.marks.iter().rev() {
            if let Some((points, width_px)) = mark.glyph.as_line() {
                stroke(
                    xml,
                    &data(&mut points.iter().map(|it| it.truncate())),
                    &overlay.legend[mark.class].0.hex(),
                    width_px,
                );
            }
        }
        let (bar_px, caption) = view.scale_bar();
        rectangle(xml, [14.0, height - 14.0, bar_px, 2.0], INK);
        text(xml, [14.0, height - 20.0], "start", &caption);
        rectangle(xml, [0.0, height, WIDTH_PX, LEGEND_PX], "#fff");
        text(xml, [0.0, height + 20.0], "start", &overlay.title);
        for (place, (colour, label)) in overlay.legend.iter().enumerate() {
            rectangle(
                xml,
                [150.0 * place as f64, height + 32.0, 24.0, 8.0],
                &colour.hex(),
            );
            text(
                xml,
                [150.0 * place as f64 + 30.0, height + 41.0],
                "start",
                label,
            );
        }
    });
}

//! The map as a drawing, with a layer for each coat of paint on each level.

use base64::Engine;
use glam::DVec3;

use super::png::{MARGIN_PX, text_width_px};
use crate::formats::error::Fault;
use crate::formats::xml::Xml;
use crate::geometry::Point;
use crate::scene::{Coat, Colour, Figure, LABEL_PX, Layer, Raster, Scene, Shape, View};

/// Hill shading is a picture, of no more than this on its longer side.
const RELIEF_PX: f64 = 2000.0;

fn opacity(colour: Colour) -> String {
    format!("{:.2}", f64::from(colour.0[3]) / 255.0)
}

fn name(Layer { level, coat }: Layer) -> String {
    let coat = if let Coat::Line(class) = coat {
        format!("{class:?} roads")
    } else {
        format!("{coat:?}")
    };
    level
        .filter(|&it| it != 0)
        .map_or(coat.clone(), |level| format!("{coat}, level {level}"))
}

fn layer(xml: &mut Xml, index: usize, label: &str, inside: impl FnOnce(&mut Xml)) {
    xml.with(
        "g",
        &[
            ("id", &format!("layer{index}")),
            ("inkscape:groupmode", &"layer"),
            ("inkscape:label", &label),
        ],
        inside,
    );
}

pub fn encode(scene: &Scene, view: View) -> Result<Vec<u8>, Fault> {
    let mut shapes = scene.shapes_in(view);
    let mut xml = Xml::new();
    let palette = scene.theme.palette();
    shapes.retain(|it| it.layer.shows_at(view.metres_per_pixel));
    shapes.sort_by_key(|it| it.layer);
    let [width, height] = view.size_px.to_array();
    let space = "http://www.w3.org/2000/svg";
    let editor = "http://www.inkscape.org/namespaces/inkscape";
    xml.with(
        "svg",
        &[
            ("xmlns", &space),
            ("xmlns:inkscape", &editor),
            ("width", &width),
            ("height", &height),
            ("viewBox", &format!("0 0 {width} {height}")),
            ("stroke-linejoin", &"round"),
        ],
        |xml| {
            layer(xml, 0, "Ground", |xml| {
                xml.empty(
                    "rect",
                    &[
                        ("width", &width),
                        ("height", &height),
                        ("fill", &palette.ground.hex()),
                    ],
                )
            });
            for (index, run) in shapes.chunk_by(|a, b| a.layer == b.layer).enumerate() {
                layer(xml, index + 2, &name(run[0].layer), |xml| {
                    relief(xml, view, run);
                    for shape in run {
                        figure(xml, view, &shape.figure);
                    }
                });
            }
            layer(xml, 1, "Lettering", |xml| lettering(xml, scene, view));
        },
    );
    Ok(xml.into_bytes())
}

fn figure(xml: &mut Xml, view: View, figure: &Figure) {
    let listed = |points: &mut dyn Iterator<Item = &DVec3>| {
        points
            .map(|it| view.to_screen(it.truncate()))
            .map(|it| format!("{:.2},{:.2}", it.x, it.y))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut fill = |points: String, colour: Colour| {
        xml.empty(
            "polygon",
            &[
                ("points", &points),
                ("fill", &colour.hex()),
                ("fill-opacity", &opacity(colour)),
            ],
        )
    };
    match figure {
        Figure::Fill(outline, colour) => fill(listed(&mut outline.iter()), *colour),
        Figure::Strip(points, across, colour) => fill(
            listed(
                &mut points
                    .iter()
                    .step_by(*across)
                    .chain(points.iter().rev().step_by(*across)),
            ),
            *colour,
        ),
        Figure::Line(points, colour, pen) => {
            let width = format!(
                "{:.3}",
                pen.width_at_m(view.metres_per_pixel) / view.metres_per_pixel
            );
            let cap = if pen.round_ends { "round" } else { "butt" };
            xml.empty(
                "polyline",
                &[
                    ("points", &listed(&mut points.iter())),
                    ("fill", &"none"),
                    ("stroke", &colour.hex()),
                    ("stroke-opacity", &opacity(*colour)),
                    ("stroke-width", &width),
                    ("stroke-linecap", &cap),
                ],
            );
        }
        Figure::Relief(_) => {}
    }
}

fn relief(xml: &mut Xml, view: View, shapes: &[Shape]) {
    let shapes: Vec<Shape> = shapes
        .iter()
        .filter(|it| matches!(it.figure, Figure::Relief(_)))
        .cloned()
        .collect();
    if shapes.is_empty() {
        return;
    }
    let share = (RELIEF_PX / view.size_px.max_element()).min(1.0);
    let small = View {
        metres_per_pixel: view.metres_per_pixel / share,
        size_px: (view.size_px * share).round(),
        ..view
    };
    let raster = Raster::of(small, Colour([0; 4]), shapes);
    let Some(png) = raster.and_then(|it| it.pixmap.encode_png().ok()) else {
        return;
    };
    let picture = base64::engine::general_purpose::STANDARD.encode(png);
    xml.empty(
        "image",
        &[
            ("width", &view.size_px.x),
            ("height", &view.size_px.y),
            ("preserveAspectRatio", &"none"),
            ("href", &format!("data:image/png;base64,{picture}")),
        ],
    );
}

/// Road names, the scale bar and the map's credit.
fn lettering(xml: &mut Xml, scene: &Scene, view: View) {
    let palette = scene.theme.palette();
    let width_px = text_width_px(scene);
    let corner = view.size_px - MARGIN_PX;
    let (bar_px, caption) = view.scale_bar();
    xml.empty(
        "rect",
        &[
            ("x", &MARGIN_PX),
            ("y", &corner.y),
            ("width", &format!("{bar_px:.2}")),
            ("height", &2),
            ("fill", &palette.text.hex()),
        ],
    );
    let names = scene
        .names
        .place(
            view,
            view.bounds(),
            |at| Some(view.to_screen(at.truncate())),
            &width_px,
        )
        .into_iter()
        .map(|it| (it.text, it.centre_px, it.axis));
    let credit = scene
        .document
        .credit
        .as_deref()
        .map(|it| (it, corner - Point::X * width_px(it) / 2.0, Point::X));
    let texts = names
        .chain([(
            caption.as_str(),
            Point::new(MARGIN_PX + bar_px / 2.0, corner.y - LABEL_PX),
            Point::X,
        )])
        .chain(credit);
    xml.with(
        "g",
        &[
            ("font-family", &"Ubuntu, sans-serif"),
            ("font-size", &LABEL_PX),
            ("text-anchor", &"middle"),
            ("fill", &palette.text.hex()),
            ("stroke", &palette.halo.hex()),
            ("stroke-width", &3),
            ("paint-order", &"stroke"),
        ],
        |xml| {
            for (text, at, axis) in texts {
                xml.with_text(
                    "text",
                    &[
                        (
                            "transform",
                            &format!(
                                "translate({:.1} {:.1}) rotate({:.1})",
                                at.x,
                                at.y,
                                axis.to_angle().to_degrees()
                            ),
                        ),
                        ("y", &(LABEL_PX / 3.0)),
                    ],
                    text,
                );
            }
        },
    );
}

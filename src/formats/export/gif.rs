//! The view with its traffic moving, as an animated GIF.

use std::borrow::Cow;
use std::sync::Arc;

use color_quant::NeuQuant;
use rustc_hash::FxHashMap;
use tiny_skia::{FillRule, PathBuilder, Pixmap, Stroke, Transform};

use super::{Options, png};
use crate::document::{Mode, Structure};
use crate::formats::error::Fault;
use crate::geometry::Point;
use crate::scene::{Colour, Scene, View, mode_colour};
use crate::sim::{BodyState, Settings, Simulation};

/// In hundredths of a second, as the format counts.
const FRAME_CS: u16 = 6;

/// The last entry of the palette leaves a pixel as it was.
const UNCHANGED: u8 = 255;

/// The entries of the palette that are learnt from the picture. The modes' colours follow them.
const LEARNT_COLOURS: usize = UNCHANGED as usize - Mode::ALL.len();

/// Half the least length and width of a car in the picture.
const LEAST_CAR_PX: Point = Point::new(3.4, 2.0);

/// Half the least length and width of a walker or a rider in the picture.
const LEAST_PX: f64 = 1.9;

const MOST_PIXELS: f64 = 4096.0 * 4096.0;

fn draw(pixmap: &mut Pixmap, view: View, agent: &BodyState) {
    let least_px = if agent.mode == Mode::Car {
        LEAST_CAR_PX
    } else {
        Point::splat(LEAST_PX)
    };
    let half = (Point::new(agent.body.length_m, agent.body.width_m) / 2.0 / view.metres_per_pixel)
        .max(least_px)
        .as_vec2();
    let Some(outline) = tiny_skia::Rect::from_ltrb(-half.x, -half.y, half.x, half.y) else {
        return;
    };
    let path = if agent.mode == Mode::Car {
        Some(PathBuilder::from_rect(outline))
    } else {
        PathBuilder::from_oval(outline)
    };
    let Some(path) = path else {
        return;
    };
    let centre = view.to_screen(agent.pose.position).as_vec2();
    let placed = Transform::from_rotate(-agent.pose.heading_rad.to_degrees() as f32)
        .post_translate(centre.x, centre.y);
    let opacity = if agent.structure == Structure::Tunnel {
        0.45
    } else {
        1.0
    };
    let rim = Stroke {
        width: 1.5,
        line_join: tiny_skia::LineJoin::Round,
        ..Stroke::default()
    };
    pixmap.stroke_path(
        &path,
        &Colour::rgb(0xFFFFFF).faded(opacity).paint(),
        &rim,
        placed,
        None,
    );
    pixmap.fill_path(
        &path,
        &mode_colour(agent.mode).faded(opacity).paint(),
        FillRule::Winding,
        placed,
        None,
    );
}

struct Palette {
    colours: Vec<[u8; 3]>,
    known: FxHashMap<[u8; 4], u8>,
}

impl Palette {
    fn of(picture: &Pixmap) -> Self {
        let learnt = NeuQuant::new(3, LEARNT_COLOURS, picture.data()).color_map_rgb();
        let modes = Mode::ALL
            .map(|mode| mode_colour(mode).0)
            .map(|[red, green, blue, _]| [red, green, blue]);
        Self {
            colours: [learnt.as_chunks().0, &modes].concat(),
            known: FxHashMap::default(),
        }
    }

    fn index(&mut self, pixel: [u8; 4]) -> u8 {
        let gap = |colour: &[u8; 3]| {
            colour
                .iter()
                .zip(pixel)
                .map(|(&a, b)| u32::from(a.abs_diff(b)).pow(2))
                .sum::<u32>()
        };
        *self.known.entry(pixel).or_insert_with(|| {
            self.colours
                .iter()
                .zip(0..)
                .min_by_key(|it| gap(it.0))
                .map_or(0, |it| it.1)
        })
    }
}

pub fn encode(scene: &Scene, options: &Options) -> Result<Vec<u8>, Fault> {
    let view = options.view;
    if view.size_px.element_product() > MOST_PIXELS {
        return Err(Fault::new(
            "an animation can have at most 16 million pixels",
        ));
    }
    let map = png::draw(scene, view)?;
    let frame_s = f64::from(FRAME_CS) / 100.0;
    let steps = (options.pace * frame_s / Settings::default().step_s).ceil();
    let settings = Settings {
        seed: options.seed,
        step_s: options.pace * frame_s / steps,
        ..Settings::default()
    };
    let mut simulation =
        Simulation::new(Arc::new(scene.network.clone()), &scene.document, settings);
    simulation.warm_up(&scene.document, || true);

    let [width, height] = [map.width(), map.height()].map(|it| it as u16);
    let mut palette = Palette::of(&map);
    let failed = |error: gif::EncodingError| Fault::new(error.to_string());
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, palette.colours.as_flattened())
        .map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    let mut shown = vec![UNCHANGED; map.pixels().len()];
    for _ in 0..(options.film_s / frame_s).round().max(1.0) as u32 {
        for _ in 0..steps as u32 {
            simulation.step();
        }
        let mut picture = map.clone();
        let mut agents = simulation.frame().agents;
        agents.retain(|it| view.bounds().grown(10.0).contains(it.pose.position));
        agents.sort_by_key(|it| it.layer);
        for agent in &agents {
            draw(&mut picture, view, agent);
        }
        let changes = picture
            .data()
            .as_chunks()
            .0
            .iter()
            .zip(&mut shown)
            .map(|(&pixel, shown)| {
                let index = palette.index(pixel);
                if std::mem::replace(shown, index) == index {
                    UNCHANGED
                } else {
                    index
                }
            });
        let frame = gif::Frame {
            delay: FRAME_CS,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            width,
            height,
            buffer: Cow::Owned(changes.collect()),
            ..Default::default()
        };
        encoder.write_frame(&frame).map_err(failed)?;
    }
    encoder
        .into_inner()
        .map_err(|error| Fault::new(error.to_string()))
}

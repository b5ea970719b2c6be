//! These render through wgpu, so they need a GPU or a software driver.

use super::*;
use crate::app::style::mode_colour;
use crate::document::Mode;
use crate::scene::{Colour, Theme};

impl Editor {
    fn rendered() -> Self {
        Self::launch(Harness::builder().wgpu())
    }

    /// The canvas's pixels, row by row.
    fn canvas_colours(&mut self) -> Vec<Colour> {
        self.wait_until("the map has its detail", |editor| editor.app().is_detailed);
        let picture = self.0.render().unwrap();
        let area = self.app().canvas.area;
        let inside = picture
            .enumerate_pixels()
            .filter(|&(x, y, _)| area.contains(Pos2::new(x as f32 + 0.5, y as f32 + 0.5)));
        inside.map(|(.., pixel)| Colour(pixel.0)).collect()
    }

    fn assert_three_modes_are_drawn_and_move(&mut self) {
        self.click("30×");
        self.wait_until("the streets fill", |editor| {
            editor.app().worker.traffic().time_s() > 300.0
        });
        let places = |editor: &mut Self| {
            let colours = editor.canvas_colours();
            [Mode::Car, Mode::Walk, Mode::Bike].map(|mode| {
                (0..colours.len())
                    .filter(|&at| is_near(colours[at], mode_colour(mode), 12))
                    .collect::<Vec<_>>()
            })
        };
        let before = places(self);
        let then_s = self.app().worker.traffic().time_s();
        self.wait_until("time passes", |editor| {
            editor.app().worker.traffic().time_s() > then_s + 30.0
        });
        for (before, after) in before.into_iter().zip(places(self)) {
            assert!(!before.is_empty() && !after.is_empty() && before != after);
        }
    }
}

fn is_near(a: Colour, b: Colour, tolerance: u8) -> bool {
    a.0.iter().zip(b.0).all(|(a, b)| a.abs_diff(b) <= tolerance)
}

/// The means of blocks of 8 by 8 pixels, in which two ways of smoothing an edge come to the same.
fn blurred(pixels: &[Colour], width: usize) -> Vec<Colour> {
    let mean = |rows: &[Colour], left: usize| {
        let sum = |channel: usize| {
            (0..64)
                .map(|at| u32::from(rows[at / 8 * width + left + at % 8].0[channel]))
                .sum::<u32>()
        };
        Colour(std::array::from_fn(|channel| (sum(channel) / 64) as u8))
    };
    pixels
        .chunks_exact(8 * width)
        .flat_map(|rows| (0..width / 8).map(move |block| mean(rows, 8 * block)))
        .collect()
}

#[test]
#[ignore = "needs a graphics driver"]
fn the_town_shows_its_traffic() {
    Editor::rendered().assert_three_modes_are_drawn_and_move();
}

#[test]
#[ignore = "needs a graphics driver and real data"]
fn monaco_opens_and_shows_its_traffic() {
    let mut editor = Editor::rendered();
    editor.drop_file(&crate::testing::data("osm/monaco.osm.pbf"));
    assert_eq!(editor.app().project.name(), "monaco");
    editor.assert_three_modes_are_drawn_and_move();
}

#[test]
#[ignore = "needs a graphics driver"]
fn the_gpu_and_the_picture_export_agree_at_three_zooms_in_both_themes() {
    let mut editor = Editor::rendered();
    let folder = tempfile::tempdir().unwrap();
    for theme in [Theme::Light, Theme::Dark] {
        editor.wait_until("the theme is built", |editor| {
            editor.app().worker.built().scene.theme == theme
        });
        for metres_per_pixel in [3.0, 0.6, 0.08] {
            editor.0.state_mut().canvas.view.metres_per_pixel = metres_per_pixel;
            editor.settle();
            let path = folder.path().join("view.png");
            crate::formats::export::write(
                &path,
                &editor.app().worker.built().scene,
                &crate::formats::export::Options::of(editor.app().canvas.view),
            )
            .unwrap();
            let exported = tiny_skia::Pixmap::load_png(path).unwrap();
            let shown = editor.canvas_colours();
            let width = exported.width() as usize;
            let exported: Vec<Colour> = exported
                .data()
                .as_chunks()
                .0
                .iter()
                .copied()
                .map(Colour)
                .collect();
            let exported = blurred(&exported, width);
            let shown = blurred(&shown, width);
            let alike = exported
                .iter()
                .zip(&shown)
                .filter(|(a, b)| is_near(**a, **b, 8));
            // Names, traffic and the buttons over the map differ.
            let share = alike.count() as f64 / shown.len() as f64;
            assert!(
                share > 0.92,
                "{share} at {metres_per_pixel} m a pixel in {theme:?}"
            );
        }
        editor.click("Light or dark");
    }
}

#[test]
#[ignore = "needs a graphics driver"]
fn in_3d_the_pass_road_is_seen_in_cuttings_and_on_bridges_and_not_in_its_tunnel() {
    let mut editor = Editor::rendered().on_the_pass();
    editor.click("Pause");
    editor.tilt();
    editor.0.state_mut().canvas.tilt.orbit_by(0.3, -0.6);
    editor.0.state_mut().canvas.tilt.arrive();
    let road = crate::testing::only_road(editor.document()).clone();
    let asphalt = Theme::Light.palette().asphalt;
    for run in road.runs().into_iter().skip(2).take(6) {
        let middle = road.surface_line().at(run.from_m.midpoint(run.to_m));
        let view = &mut editor.0.state_mut().canvas.view;
        view.centre = middle.pose.position;
        view.metres_per_pixel = 0.25;
        editor.settle();
        let colours = editor.canvas_colours();
        let viewport = editor.app().canvas.viewport();
        let probes = (-4..=4).flat_map(|step| {
            [-2.0, 2.0].map(|left_m| {
                road.surface_line()
                    .at(middle.at_m + 2.0 * f64::from(step))
                    .shifted(left_m)
            })
        });
        let pixels = probes
            .filter_map(|at| viewport.to_screen(at.point()))
            .map(|at| at.y as usize * viewport.view.size_px.x as usize + at.x as usize);
        let paved = pixels
            .filter(|&at| is_near(colours[at], asphalt, 14))
            .count();
        // A car or a name may cover some of the eighteen.
        assert!(
            if run.structure == crate::document::Structure::Tunnel {
                paved == 0
            } else {
                paved >= 9
            },
            "{paved} in {run:?}"
        );
    }
}

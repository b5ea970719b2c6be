//! Random use of the whole editor.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::*;
use crate::app::catalogue::CATALOGUE;
use crate::app::command::Command;

const EVENTS: usize = 10_000;

/// These would close the project or write files.
const SPARED: [&str; 12] = [
    "New",
    "Open",
    "Save",
    "Export",
    "Trace",
    "Terrain",
    "Gallery",
    "Find a command",
    "Cyclists…",
    "E-scooters…",
    "Run both",
    "Pause",
];

/// Large networks are tested elsewhere. Ten thousand edits of one would take many minutes.
fn is_a_tangle(document: &Document) -> bool {
    document.road_count() > 16
        || document.length_m() > 2500.0
        || document.regions.len() > 3
        || document.scenery.len() > 6
}

impl Editor {
    /// Gives how many events that took.
    fn do_something(&mut self, random: &mut Pcg32) -> usize {
        let area = self.app().canvas.area;
        let place = |random: &mut Pcg32| area.lerp_inside([random.random(), random.random()]);
        match random.random_range(0..20) {
            0..6 => {
                let places: Vec<Pos2> = (0..random.random_range(1..4))
                    .map(|_| place(random))
                    .collect();
                self.0.hover_at(places[0]);
                self.button(places[0], true);
                for &place in &places {
                    self.0.hover_at(place);
                }
                self.button(places[places.len() - 1], false);
                return places.len() + 3;
            }
            6..12 => {
                let roles = [eframe::egui::Role::Button, eframe::egui::Role::Slider];
                let is_spared = |label: String| SPARED.iter().any(|it| label.starts_with(it));
                let controls: Vec<_> = roles
                    .into_iter()
                    .flat_map(|role| self.0.query_all_by_role(role))
                    .filter(|it| !is_spared(it.accesskit_node().label().unwrap_or_default()))
                    .collect();
                if let Some(control) = controls.choose(random) {
                    control.click_accesskit();
                }
            }
            12..17 => {
                let keys = [
                    Key::Escape,
                    Key::Delete,
                    Key::Plus,
                    Key::Minus,
                    Key::F,
                    Key::T,
                    Key::K,
                    Key::D,
                    Key::V,
                    Key::A,
                    Key::ArrowLeft,
                    Key::ArrowUp,
                ];
                self.0.key_press(*keys.choose(random).unwrap());
            }
            17 => self.0.key_press_modifiers(
                Modifiers::COMMAND,
                *[Key::Z, Key::Z, Key::Y].choose(random).unwrap(),
            ),
            18 => {
                self.0.hover_at(place(random));
                self.0.event(Event::Zoom(random.random_range(0.6..1.8)));
            }
            _ => {
                let command = CATALOGUE.choose(random).unwrap().0.clone();
                let context = self.0.ctx.clone();
                if !matches!(
                    command,
                    Command::File(_) | Command::Gallery | Command::Palette | Command::PlayOrPause
                ) {
                    self.0.state_mut().execute(command, &context);
                }
            }
        }
        1
    }
}

#[test]
fn ten_thousand_random_events_harm_nothing_and_can_all_be_undone() {
    let seed = std::env::var("ROADSKETCH_SEED").map_or(1, |it| it.parse().unwrap());
    let mut editor = Editor::with_crossroads();
    let mut random = Pcg32::seed_from_u64(seed);
    let mut events = 0;
    let mut edits = 0;
    while events < EVENTS {
        let before = editor.app().project.history().revision();
        events += editor.do_something(&mut random);
        editor.0.step();
        edits += usize::from(editor.app().project.history().revision() != before);
        assert!(!editor.app().worker.has_failed(), "after {events} events");
        let app = editor.0.state_mut();
        app.canvas.view.metres_per_pixel = app.canvas.view.metres_per_pixel.min(1.0);
        while is_a_tangle(app.project.history().current()) {
            app.project.undo();
        }
    }
    editor.press(Modifiers::NONE, Key::Escape);
    assert!(
        edits > 200 && editor.app().worker.is_playing() && !editor.app().worker.has_failed(),
        "{edits}"
    );
    let project = &mut editor.0.state_mut().project;
    while project.history().can_undo() {
        project.undo();
    }
    assert_eq!(project.document(), &Document::default());
}

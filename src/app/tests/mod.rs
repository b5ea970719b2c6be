//! Drives the whole editor with a pointer and keys, and then inspects the project.

mod editing;
mod files;
mod inspector;
mod keeping;
mod maps;
mod measuring;
mod monkey;
mod pictures;
mod signals;
mod tablet;
mod terrain;
mod tools;
mod traffic;
mod walking;
mod welcome;

use std::path::Path;
use std::time::{Duration, Instant};

use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, HarnessBuilder};

use super::App;
use super::canvas::to_screen;
use super::files::Chooser;
use crate::document::Document;
use crate::geometry::Point;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// With the folder of its preferences and its autosaves.
struct Editor(Harness<'static, App>, tempfile::TempDir);

impl Editor {
    fn launch(builder: HarnessBuilder<App>) -> Self {
        let user_data = tempfile::tempdir().unwrap();
        std::fs::write(
            user_data.path().join("preferences.json"),
            r#"{"has_seen_the_guide": true}"#,
        )
        .unwrap();
        Self::launch_in(builder, user_data)
    }

    fn launch_in(builder: HarnessBuilder<App>, user_data: tempfile::TempDir) -> Self {
        let builder = builder
            .with_size([1280.0, 1100.0])
            .with_theme(eframe::egui::Theme::Light);
        let mut editor = Self(
            builder.build_eframe(|context| App::new(context, 1, Chooser::Typed, user_data.path())),
            user_data,
        );
        editor.settle();
        editor
    }

    fn on_the_town() -> Self {
        Self::launch(Harness::builder())
    }

    fn empty() -> Self {
        let mut editor = Self::on_the_town();
        editor.click("New");
        editor.click("Flat");
        editor.settle();
        editor
    }

    fn app(&self) -> &App {
        self.0.state()
    }

    fn document(&self) -> &Document {
        self.app().project.document()
    }

    fn wait_until(&mut self, what: &str, mut holds: impl FnMut(&Self) -> bool) {
        let began = Instant::now();
        self.0.step();
        while !holds(self) {
            assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
            std::thread::sleep(Duration::from_millis(5));
            self.0.step();
        }
    }

    /// Until no file is being worked on, and the map shows the project.
    fn settle(&mut self) {
        self.0.run_steps(3);
        self.wait_until("the map is built", |editor| {
            let app = editor.app();
            !app.files.is_working() && app.worker.is_up_to_date(&app.project)
        });
        self.0.run_steps(2);
    }

    fn shows(&self, text: &str) -> bool {
        self.0.query_all_by_label_contains(text).next().is_some()
    }

    fn click(&mut self, label: &str) {
        if !self
            .0
            .ctx
            .content_rect()
            .shrink2([0.0, 61.0].into())
            .contains_rect(self.0.get_by_label(label).rect())
        {
            self.0.get_by_label(label).scroll_to_me();
            self.0.run_steps(4);
        }
        self.0.get_by_label(label).click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn pixel(&self, at: impl Into<Point>) -> Pos2 {
        to_screen(
            self.app().canvas.area,
            self.app()
                .canvas
                .viewport()
                .to_screen(Into::<Point>::into(at))
                .unwrap(),
        )
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.0.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    /// Presses at the first place on the map and moves through the rest, without letting go.
    fn hold_through(&mut self, points: &[Point]) {
        let pixels: Vec<Pos2> = points.iter().map(|&point| self.pixel(point)).collect();
        self.0.hover_at(pixels[0]);
        self.button(pixels[0], true);
        for &pixel in &pixels {
            self.0.hover_at(pixel);
        }
        self.0.step();
    }

    fn let_go(&mut self) {
        self.button(self.0.ctx.pointer_latest_pos().unwrap(), false);
        self.settle();
    }

    fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        self.hold_through(&crate::geometry::polyline::resample(
            &[from.into(), to.into()],
            12,
        ));
        self.let_go();
    }

    fn tap(&mut self, at: [f64; 2]) {
        self.hold_through(&[at.into()]);
        self.let_go();
    }

    fn trace(&mut self, stroke: &crate::Stroke) {
        self.hold_through(&stroke.points.iter().copied().step_by(4).collect::<Vec<_>>());
        self.let_go();
    }

    fn with_crossroads() -> Self {
        let mut editor = Self::empty();
        editor.drag([-280.0, 0.0], [280.0, 0.0]);
        editor.drag([0.0, -200.0], [0.0, 200.0]);
        editor
    }

    /// Undoes one step, and expects to be back at `before`.
    fn assert_one_step_from(&mut self, before: &Document) {
        assert_ne!(self.document(), before);
        self.click("Undo");
        assert_eq!(self.document(), before);
        self.click("Redo");
    }

    /// Drags a slider from its middle to a share of its way.
    fn slide(&mut self, label: &str, share: f32) {
        let area = self.0.get_by_label(label).rect();
        self.button(area.center(), true);
        self.0.hover_at(area.shrink(7.0).lerp_inside([share, 0.5]));
        self.0.step();
        self.let_go();
    }

    fn type_into(&mut self, role: eframe::egui::Role, label: &str, text: &str) {
        self.0
            .get_all_by_label_contains(label)
            .find(|node| node.accesskit_node().role() == role)
            .unwrap()
            .focus();
        self.0.run_steps(2);
        self.type_path(Path::new(text));
    }

    fn type_path(&mut self, path: &Path) {
        self.0.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.0.event(Event::Text(path.display().to_string()));
        self.press(Modifiers::NONE, Key::Enter);
    }
}

//! Opens the native window.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use eframe::egui::ViewportBuilder;

use super::files::{Chooser, Request};
use super::user_data::UserData;
use super::{App, icons};

/// Every GPU supports four samples to the pixel.
const SAMPLES: u16 = 4;

const OPENING_SIZE: [f32; 2] = [1440.0, 900.0];
const SMALLEST_SIZE: [f32; 2] = [960.0, 560.0];

/// The editor, which prints the zoom of each frame in metres a pixel, and how many milliseconds it
/// took to lay out.
struct Timed(App);

impl eframe::App for Timed {
    fn ui(&mut self, ui: &mut eframe::egui::Ui, frame: &mut eframe::Frame) {
        let began = Instant::now();
        self.0.ui(ui, frame);
        let spent_ms = 1000.0 * began.elapsed().as_secs_f64();
        writeln!(
            std::io::stderr(),
            "{:.3} {spent_ms:.2}",
            self.0.canvas.view.metres_per_pixel
        )
        .ok();
    }
}

/// Runs the editor until it is closed, or says why it cannot.
pub fn open_window(file: Option<PathBuf>) -> Result<(), String> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let needs_server = cfg!(all(unix, not(target_os = "macos")));
    if needs_server
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"]
            .into_iter()
            .any(is_set)
    {
        return Err("there is no display".to_owned());
    }
    let viewport = ViewportBuilder::default()
        .with_app_id("roadsketch")
        .with_icon(icons::window_icon())
        .with_inner_size(OPENING_SIZE)
        .with_min_inner_size(SMALLEST_SIZE)
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions {
        viewport,
        multisampling: SAMPLES,
        ..Default::default()
    };
    let chooser = if is_set("ROADSKETCH_TYPED_PATHS") {
        Chooser::Typed
    } else {
        Chooser::Native
    };
    let create = |context: &eframe::CreationContext| {
        let mut app = App::new(context, SAMPLES.into(), chooser, &UserData::usual_folder());
        if let Some(file) = file {
            app.files.request(Request::OpenPath(file), &app.project);
        }
        Ok(if is_set("ROADSKETCH_FRAME_TIMES") {
            Box::new(Timed(app)) as Box<dyn eframe::App>
        } else {
            Box::new(app)
        })
    };
    eframe::run_native("roadsketch", options, Box::new(create)).map_err(|error| match error {
        eframe::Error::Wgpu(error) => format!("no graphics driver could be used ({error})"),
        _ => "the display cannot be reached".to_owned(),
    })
}

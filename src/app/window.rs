//! Opens the native window.

use std::path::PathBuf;

use eframe::egui::ViewportBuilder;

use super::files::{Chooser, Request};
use super::{App, icons};

/// Every GPU supports four samples to the pixel.
const SAMPLES: u16 = 4;

const OPENING_SIZE: [f32; 2] = [1440.0, 900.0];
const SMALLEST_SIZE: [f32; 2] = [960.0, 560.0];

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
        let mut app = App::new(context, SAMPLES.into(), chooser);
        if let Some(file) = file {
            app.files.request(Request::OpenPath(file), &app.project);
        }
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("roadsketch", options, Box::new(create)).map_err(|error| match error {
        eframe::Error::Wgpu(error) => format!("no graphics driver could be used ({error})"),
        _ => "the display cannot be reached".to_owned(),
    })
}

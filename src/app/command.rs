//! What a button or a key can ask for.

use std::path::Path;
use std::sync::Arc;

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers};

use super::files::{Request, SaveRequest};
use super::tools::Tool;
use crate::formats::FileError;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    File(Request),
    Undo,
    Redo,
    Delete,
    /// Drops the gesture in hand, or else the selection.
    Cancel,
    Use(Tool),
    PlayOrPause,
    ZoomIn,
    ZoomOut,
    ShowAll,
    ToggleTilt,
    /// So many steps round to the right, and down towards the ground.
    Orbit(i8, i8),
    ToggleDrawer,
    /// Opens the time-space diagram of the selected street.
    ShowGreenWave,
    ToggleComparison,
    DriveAgain,
    StopDriving,
    /// Begins or ends the saving of frames.
    ToggleRecording,
    SwitchTheme,
    SwitchUnits,
    Gallery,
    Palette,
    Guide,
}

const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A key with more modifiers comes before the same key with fewer, which would match it too.
const KEYS: [(Modifiers, Key, Command); 46] = [
    (SHIFTED, Key::S, Command::File(Request::SaveAs)),
    (SHIFTED, Key::Z, Command::Redo),
    (Modifiers::COMMAND, Key::N, Command::File(Request::New)),
    (Modifiers::COMMAND, Key::O, Command::File(Request::Open)),
    (Modifiers::COMMAND, Key::S, Command::File(Request::Save)),
    (Modifiers::COMMAND, Key::E, Command::File(Request::Export)),
    (Modifiers::COMMAND, Key::Q, Command::File(Request::Quit)),
    (Modifiers::COMMAND, Key::K, Command::Palette),
    (Modifiers::COMMAND, Key::G, Command::Gallery),
    (Modifiers::COMMAND, Key::Z, Command::Undo),
    (Modifiers::COMMAND, Key::Y, Command::Redo),
    (Modifiers::NONE, Key::Delete, Command::Delete),
    (Modifiers::NONE, Key::Backspace, Command::Delete),
    (Modifiers::NONE, Key::Escape, Command::Cancel),
    (Modifiers::NONE, Key::D, Command::Use(Tool::Draw)),
    (Modifiers::NONE, Key::V, Command::Use(Tool::Select)),
    (Modifiers::NONE, Key::A, Command::Use(Tool::Shape)),
    (Modifiers::NONE, Key::P, Command::Use(Tool::Pin)),
    (Modifiers::NONE, Key::S, Command::Use(Tool::Split)),
    (Modifiers::NONE, Key::E, Command::Use(Tool::Erase)),
    (Modifiers::NONE, Key::C, Command::Use(Tool::Circle)),
    (Modifiers::NONE, Key::G, Command::Use(Tool::Polygon)),
    (Modifiers::NONE, Key::K, Command::ToggleDrawer),
    (Modifiers::COMMAND, Key::T, Command::File(Request::Trace)),
    (Modifiers::NONE, Key::H, Command::Use(Tool::Pan)),
    (Modifiers::NONE, Key::Space, Command::PlayOrPause),
    (Modifiers::NONE, Key::Plus, Command::ZoomIn),
    (Modifiers::NONE, Key::Equals, Command::ZoomIn),
    (Modifiers::NONE, Key::Minus, Command::ZoomOut),
    (Modifiers::NONE, Key::F, Command::ShowAll),
    (Modifiers::NONE, Key::O, Command::Use(Tool::Overpass)),
    (Modifiers::NONE, Key::B, Command::Use(Tool::Ground)),
    (Modifiers::NONE, Key::W, Command::Use(Tool::Flow)),
    (Modifiers::NONE, Key::R, Command::Use(Tool::Area)),
    (Modifiers::NONE, Key::U, Command::Use(Tool::Obstacle)),
    (Modifiers::NONE, Key::Z, Command::Use(Tool::Crossing)),
    (Modifiers::NONE, Key::X, Command::Use(Tool::Close)),
    (Modifiers::NONE, Key::M, Command::Use(Tool::Measure)),
    (Modifiers::NONE, Key::Y, Command::Use(Tool::Drive)),
    (Modifiers::NONE, Key::L, Command::ToggleComparison),
    (Modifiers::NONE, Key::T, Command::ToggleTilt),
    (Modifiers::NONE, Key::Num3, Command::ToggleTilt),
    (Modifiers::NONE, Key::ArrowLeft, Command::Orbit(-1, 0)),
    (Modifiers::NONE, Key::ArrowRight, Command::Orbit(1, 0)),
    (Modifiers::NONE, Key::ArrowUp, Command::Orbit(0, -1)),
    (Modifiers::NONE, Key::ArrowDown, Command::Orbit(0, 1)),
];

impl Command {
    /// Asks where to save something, and then has `write` write it there.
    pub fn save_with(
        title: &'static str,
        endings: &[&'static str],
        write: impl Fn(&Path) -> Result<(), FileError> + Send + Sync + 'static,
    ) -> Self {
        Self::File(Request::SaveOther(SaveRequest {
            title,
            endings: endings.to_vec(),
            write: Arc::new(move |path| write(path).map(|()| Vec::new())),
        }))
    }

    /// Whether it changes only how things are seen, so that a gesture can carry on through it.
    pub fn only_looks(&self) -> bool {
        matches!(
            self,
            Self::PlayOrPause
                | Self::ZoomIn
                | Self::ZoomOut
                | Self::ShowAll
                | Self::ToggleTilt
                | Self::Orbit(..)
                | Self::SwitchTheme
                | Self::SwitchUnits
        )
    }

    /// The commands whose keys were pressed in this frame. Plain keys are left to a control that
    /// has the keyboard.
    pub fn typed(context: &egui::Context) -> Vec<Self> {
        let is_taken = context.egui_wants_keyboard_input();
        let free = KEYS.into_iter().filter(|(modifiers, _, command)| {
            !is_taken
                || matches!(command, Self::File(_))
                || (modifiers.any() && !context.text_edit_focused())
        });
        let presses = |(modifiers, key, command)| {
            std::iter::repeat_n(
                command,
                context.input_mut(|input| input.count_and_consume_key(modifiers, key)),
            )
        };
        free.flat_map(presses).collect()
    }

    /// The command's key, as this platform writes it.
    pub fn key_name(&self, context: &egui::Context) -> Option<String> {
        let (modifiers, key, _) = KEYS.into_iter().find(|(.., command)| command == self)?;
        Some(context.format_shortcut(&KeyboardShortcut::new(modifiers, key)))
    }
}

//! What the inspector and the drawer are handed.

use crate::app::analysis::Analysis;
use crate::app::command::Command;
use crate::app::notices::Notices;
use crate::app::project::Project;
use crate::app::settings::Settings;
use crate::geometry::Point;
use crate::scene::View;

/// What a panel can change.
pub struct PanelContext<'a> {
    pub project: &'a mut Project,
    pub settings: &'a mut Settings,
    pub analysis: &'a mut Analysis,
    pub view: &'a mut View,
    pub notices: &'a mut Notices,
    pub commands: &'a mut Vec<Command>,
    /// Whether frames are being saved.
    pub is_recording: bool,
    /// A place to ring on the map in this frame.
    pub spotlight: &'a mut Option<Point>,
}

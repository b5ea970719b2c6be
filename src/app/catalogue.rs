//! Every command that a user can look up: its name, and what it is for. Tooltips and the palette
//! both read this.

use super::command::Command;
use super::files::Request;
use super::tools::Tool;

pub const CATALOGUE: [(Command, &str, &str); 43] = [
    (
        Command::Use(Tool::Draw),
        "Draw",
        "Sketch a new road, or redraw part of one",
    ),
    (
        Command::Use(Tool::Select),
        "Select",
        "Pick a road, a junction or a traveller, to see and change it",
    ),
    (
        Command::Use(Tool::Shape),
        "Shape",
        "Drag a road, a junction or a region into another shape",
    ),
    (
        Command::Use(Tool::Pin),
        "Pin",
        "Hold a road at a point, or pull it through one",
    ),
    (
        Command::Use(Tool::Split),
        "Split",
        "Cut a road in two, so that the parts can differ",
    ),
    (Command::Use(Tool::Erase), "Erase", "Strike out roads"),
    (
        Command::Use(Tool::Overpass),
        "Overpass",
        "Turn a crossroads into a bridge, or back",
    ),
    (
        Command::Use(Tool::Circle),
        "Circle",
        "Make a round region that repels or attracts roads",
    ),
    (
        Command::Use(Tool::Polygon),
        "Polygon",
        "Lasso a region that repels or attracts roads",
    ),
    (
        Command::Use(Tool::Ground),
        "Ground",
        "Raise, lower or smooth the terrain",
    ),
    (
        Command::Use(Tool::Area),
        "Area",
        "Make a square for walkers and riders",
    ),
    (
        Command::Use(Tool::Obstacle),
        "Obstacle",
        "Place a wall, a planter or a parked car",
    ),
    (
        Command::Use(Tool::Crossing),
        "Crossing",
        "Put a zebra or a signalled crossing on a street",
    ),
    (
        Command::Use(Tool::Flow),
        "Flow",
        "Send traffic from one place to another",
    ),
    (
        Command::Use(Tool::Close),
        "Close",
        "Shut a road or a lane, and see where traffic goes",
    ),
    (
        Command::Use(Tool::Measure),
        "Measure",
        "Map speed, queues and delay, chart a counter, or see how far one gets",
    ),
    (
        Command::Use(Tool::Drive),
        "Drive",
        "Test the design with an autonomous vehicle, hazards and weather",
    ),
    (Command::Use(Tool::Pan), "Pan", "Move the map"),
    (
        Command::File(Request::New),
        "New",
        "Begin a project on flat ground or generated terrain",
    ),
    (
        Command::File(Request::Open),
        "Open",
        "Open a project, import OpenStreetMap, or open terrain",
    ),
    (
        Command::Gallery,
        "Gallery",
        "Open a recent file or an example",
    ),
    (
        Command::File(Request::Save),
        "Save",
        "Write the project to its file",
    ),
    (
        Command::File(Request::SaveAs),
        "Save as",
        "Write the project to another file",
    ),
    (
        Command::File(Request::Export),
        "Export",
        "Write a picture, an animation, OpenDRIVE, SUMO, glTF, GeoJSON or LandXML",
    ),
    (
        Command::File(Request::Trace),
        "Trace",
        "Lay a picture under the map, to draw over",
    ),
    (
        Command::File(Request::Terrain),
        "Terrain",
        "Lay the project on heights from a file",
    ),
    (Command::Undo, "Undo", "Take back the last edit"),
    (Command::Redo, "Redo", "Make an undone edit again"),
    (Command::Delete, "Delete", "Remove what is selected"),
    (
        Command::ToggleComparison,
        "Compare",
        "Find who gains and who loses by your changes",
    ),
    (
        Command::ToggleDrawer,
        "Profile and curvature",
        "Plot the selected road against distance",
    ),
    (
        Command::PlayOrPause,
        "Play or pause",
        "Stop the traffic's clock, or let it run",
    ),
    (Command::ZoomIn, "Zoom in", "See less of the map, larger"),
    (Command::ZoomOut, "Zoom out", "See more of the map"),
    (
        Command::ShowAll,
        "Show all",
        "Fit the whole project into the view",
    ),
    (
        Command::ToggleTilt,
        "3D view",
        "Tilt the map, or lay it flat again",
    ),
    (Command::SwitchTheme, "Light or dark", "Change the theme"),
    (
        Command::SwitchUnits,
        "Metric or imperial",
        "Change the units: metres and km/h, or feet and mph",
    ),
    (
        Command::DriveAgain,
        "Drive again",
        "Send the test vehicle on its trip once more",
    ),
    (
        Command::StopDriving,
        "Stop the test drive",
        "End it where it is, and see its charts",
    ),
    (
        Command::Guide,
        "First sketch",
        "Be guided through a first design",
    ),
    (
        Command::Palette,
        "Find a command",
        "Search everything that the editor can do, with its keys",
    ),
    (Command::File(Request::Quit), "Quit", "Close the editor"),
];

impl Command {
    pub fn purpose(&self) -> Option<&'static str> {
        CATALOGUE.iter().find(|it| it.0 == *self).map(|it| it.2)
    }
}

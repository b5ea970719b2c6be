//! The look of the frame around the map.

use std::cell::Cell;

use eframe::egui::{
    self, Color32, CornerRadius, FontId, Margin, Shadow, Stroke, TextStyle, Visuals, vec2,
};

use crate::document::{HazardKind, Problem, ProblemKind, Structure};
use crate::network::Aspect;
use crate::scene::{Colour, Theme, Units};
pub use crate::scene::{mode_colour, round_figure};
use crate::sim::autonomy::{Moment, Trouble};

/// The least size of anything that is pressed, in points.
pub const TARGET: f32 = 44.0;

pub const ACCENT: Color32 = Color32::from_rgb(0x24, 0x6B, 0xE0);
pub const WARNING: Color32 = Color32::from_rgb(0xE0, 0x8A, 0x12);
pub const ERROR: Color32 = Color32::from_rgb(0xD6, 0x3F, 0x3A);

pub const GO: Color32 = Color32::from_rgb(0x1F, 0xC1, 0x5C);

pub const ROUNDING: CornerRadius = CornerRadius::same(8);

impl From<Colour> for Color32 {
    fn from(Colour([red, green, blue, alpha]): Colour) -> Self {
        Self::from_rgba_unmultiplied(red, green, blue, alpha)
    }
}

thread_local! {
    /// The window has one thread, and figures are written all over it.
    static UNITS: Cell<Units> = Cell::default();
}

pub fn units() -> Units {
    UNITS.get()
}

pub fn set_units(units: Units) {
    UNITS.set(units);
}

pub fn distance_text(length_m: f64) -> String {
    units().distance(length_m)
}

pub fn speed_text(speed_ms: f64) -> String {
    units().speed().text(speed_ms, 0)
}

pub fn hazard_label(kind: HazardKind) -> &'static str {
    match kind {
        HazardKind::Debris => "Debris",
        HazardKind::Pothole => "Pothole",
        HazardKind::WalkerStepsOut => "Walker steps out",
        HazardKind::Cyclist => "Cyclist rides on",
        HazardKind::CyclistSwerves => "Cyclist swerves",
        HazardKind::CyclistStops => "Cyclist stops",
        HazardKind::CarPullsOut => "Car pulls out",
        HazardKind::CarBlocksTheRoad => "Car blocks road",
        HazardKind::CarBrakes => "Car brakes",
        HazardKind::SlowCar => "Slow car",
    }
}

pub fn trouble_label(moment: &Moment) -> String {
    match moment.kind {
        Trouble::Collision => format!("Collided at {}", speed_text(moment.value)),
        Trouble::GaveUp => "Gave up".to_owned(),
        Trouble::HardBraking => format!("Braked at {:.1} m/s²", moment.value),
        Trouble::HardCornering => format!("Swerved at {:.1} m/s²", moment.value),
        Trouble::ClosePass => format!("Passed within {}", units().short().text(moment.value, 2)),
    }
}

pub fn volume_text(volume_m3: f64) -> String {
    match units() {
        Units::Metric => format!("{} m³", round_figure(volume_m3)),
        Units::Imperial => format!("{} yd³", round_figure(volume_m3 / 0.9144_f64.powi(3))),
    }
}

pub fn radius_text(curvature: f64) -> String {
    /// Any straighter, and a road is called straight.
    const STRAIGHT_RADIUS_M: f64 = 20_000.0;
    if curvature.abs() * STRAIGHT_RADIUS_M < 1.0 {
        "straight".to_owned()
    } else {
        format!("radius {}", distance_text(1.0 / curvature.abs()))
    }
}

pub fn structure_label(structure: Structure) -> &'static str {
    match structure {
        Structure::Ground => "Earthwork",
        Structure::Bridge => "Bridge",
        Structure::Tunnel => "Tunnel",
    }
}

/// The value and the limit, in few enough words to stand beside a marker.
pub fn problem_label(problem: &Problem) -> Option<String> {
    let (value, limit) = problem.measure.map(|it| (it.value, it.limit))?;
    let unit = units().short();
    let lengths = |what: &str, decimals: usize| {
        format!(
            "{what} {}, needs {:.decimals$}",
            unit.text(value, decimals),
            unit.count(limit)
        )
    };
    Some(match problem.kind {
        ProblemKind::RadiusTooSmall => lengths("Radius", 0),
        ProblemKind::SpiralTooShort => lengths("Spiral", 0),
        ProblemKind::GradeTooSteep => {
            format!(
                "Grade {:.1}%, limit {:.1}",
                (1000.0 * value - 0.1).ceil() / 10.0,
                100.0 * limit
            )
        }
        ProblemKind::EndOffGround => format!("Ends {} from ground level", unit.text(value, 0)),
        ProblemKind::CrestTooSharp => format!("Crest K {value:.1}, needs {limit:.1}"),
        ProblemKind::SagTooSharp => format!("Sag K {value:.1}, needs {limit:.1}"),
        ProblemKind::SightTooShort => lengths("Sight", 0),
        ProblemKind::AngleTooSharp => format!(
            "Angle {:.0}°, needs {:.0}",
            value.to_degrees(),
            limit.to_degrees()
        ),
        ProblemKind::ClearanceTooLow => lengths("Headroom", 1),
        ProblemKind::RoadsOverlap | ProblemKind::PinMissed | ProblemKind::SignalPlan => {
            return None;
        }
    })
}

pub fn weight_text(weight: f64) -> String {
    format!("{weight:+.2}").replace('-', "−")
}

/// At night the map is dark in either theme, and vehicles have their lights on.
pub fn is_night(context: &egui::Context) -> bool {
    context
        .data(|data| data.get_temp(egui::Id::unique("night")))
        .unwrap_or(false)
}

pub fn set_night(context: &egui::Context, is_night: bool) {
    context.data_mut(|data| data.insert_temp(egui::Id::unique("night"), is_night));
}

pub fn map_theme(context: &egui::Context) -> Theme {
    if context.theme() == egui::Theme::Dark || is_night(context) {
        Theme::Dark
    } else {
        Theme::Light
    }
}

pub fn switch_theme(context: &egui::Context) {
    context.set_theme(if context.theme() == egui::Theme::Dark {
        egui::Theme::Light
    } else {
        egui::Theme::Dark
    });
}

/// A sheet that floats over the map.
pub fn card(style: &egui::Style) -> egui::Frame {
    let shadow = Shadow {
        offset: [0, 2],
        blur: 10,
        spread: 0,
        color: Color32::from_black_alpha(36),
    };
    let frame = egui::Frame::new()
        .fill(style.visuals.panel_fill)
        .corner_radius(ROUNDING);
    frame.shadow(shadow).inner_margin(Margin::symmetric(14, 8))
}

pub fn panel(style: &egui::Style, margin: Margin) -> egui::Frame {
    egui::Frame::new()
        .fill(style.visuals.panel_fill)
        .inner_margin(margin)
}

pub fn install(context: &egui::Context) {
    context.options_mut(|options| options.fallback_theme = egui::Theme::Light);
    let light = visuals(
        Visuals::light(),
        [0xFBFBFA, 0xEEEFF1, 0xDFE1E5, 0x1E232A, 0x5E6670],
    );
    let dark = visuals(
        Visuals::dark(),
        [0x191C20, 0x282C32, 0x353A42, 0xE9EBEE, 0x9BA2AB],
    );
    context.set_visuals_of(egui::Theme::Light, light);
    context.set_visuals_of(egui::Theme::Dark, dark);
    context.all_styles_mut(|style| {
        let sizes = [
            (TextStyle::Small, 11.5),
            (TextStyle::Body, 14.0),
            (TextStyle::Button, 14.0),
            (TextStyle::Heading, 18.0),
        ];
        style
            .text_styles
            .extend(sizes.map(|(name, size)| (name, FontId::proportional(size))));
        style.spacing.item_spacing = vec2(8.0, 6.0);
        style.spacing.button_padding = vec2(14.0, 6.0);
        style.interaction.selectable_labels = false;
    });
}

fn visuals(mut visuals: Visuals, colours: [u32; 5]) -> Visuals {
    let [panel, control, line, text, weak] = colours.map(|hex| Color32::from(Colour::rgb(hex)));
    visuals.panel_fill = panel;
    visuals.window_fill = panel;
    visuals.faint_bg_color = control;
    visuals.override_text_color = Some(text);
    visuals.weak_text_color = Some(weak);
    visuals.text_edit_bg_color = Some(control);
    visuals.selection.bg_fill = ACCENT.gamma_multiply(if visuals.dark_mode { 0.45 } else { 0.16 });
    visuals.selection.stroke = Stroke::new(1.0, if visuals.dark_mode { text } else { ACCENT });
    visuals.widgets.noninteractive.bg_stroke = Stroke::new(1.0, line);
    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.inactive, control),
        (&mut widgets.hovered, line),
        (&mut widgets.active, line),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = Stroke::NONE;
        widget.corner_radius = ROUNDING;
        widget.expansion = 0.0;
    }
    visuals
}

pub fn aspect_colour(aspect: Aspect) -> Color32 {
    match aspect {
        Aspect::Green(_) => GO,
        Aspect::Amber => WARNING,
        Aspect::Red => ERROR,
    }
}

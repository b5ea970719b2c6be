//! The bar below the map: play, speed, the clock, and the demand of each mode.

use eframe::egui::{
    self, Align2, FontId, Margin, Panel, Rect, Response, Sense, Stroke, TextStyle, Ui, Vec2,
    WidgetInfo, pos2, vec2,
};

use crate::app::command::Command;
use crate::app::icons::Icon;
use crate::app::project::Project;
use crate::app::studio::Studio;
use crate::app::style::{self, TARGET};
use crate::app::widgets::{Caption, CommandButton, pad};
use crate::document::Mode;
use crate::sim::Snapshot;

const SPEEDS: [f64; 4] = [1.0, 3.0, 10.0, 30.0];

/// A slider's far end, in trips an hour. The rate is the cube of the way along it, so that a
/// village and a city can both be set finely.
const TOP_RATE: f64 = 20_000.0;
const KEY_STEP: f64 = 0.02;

const SLIDER_GAP: f32 = 22.0;
const WIDEST_SLIDER: f32 = 240.0;
const HANDLE_RADIUS: f32 = 7.0;

pub fn transport(
    ui: &mut Ui,
    project: &mut Project,
    studio: &mut Studio,
    traffic: &Snapshot,
    commands: &mut Vec<Command>,
) {
    let frame = style::panel(ui.style(), Margin::symmetric(16, 8));
    Panel::bottom("transport")
        .resizable(false)
        .exact_size(TARGET + 17.0)
        .frame(frame)
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.horizontal_centered(|ui| {
                let (icon, label) = if studio.is_playing() {
                    (Icon::PAUSE, "Pause")
                } else {
                    (Icon::PLAY, "Play")
                };
                CommandButton::new(icon, label, Command::PlayOrPause).show(
                    ui,
                    Caption::Hidden,
                    commands,
                );
                clock(ui, traffic.time_s());
                speeds(ui, studio);
                let width = (ui.available_width() / Mode::ALL.len() as f32 - SLIDER_GAP - 2.0)
                    .min(WIDEST_SLIDER);
                for mode in Mode::ALL {
                    ui.add_space(SLIDER_GAP);
                    demand(ui, width, mode, project, studio);
                }
            });
        });
}

fn clock(ui: &mut Ui, time_s: f64) {
    let seconds = time_s as u64;
    let text = format!(
        "{}:{:02}:{:02}",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60
    );
    ui.add_sized(
        [84.0, TARGET],
        egui::Label::new(egui::RichText::new(text).font(FontId::proportional(17.0))),
    );
}

fn speeds(ui: &mut Ui, studio: &mut Studio) {
    for speed in SPEEDS {
        let label = format!("{speed}×");
        let (button, colour) = pad(ui, Vec2::splat(TARGET), &label, studio.speed() == speed);
        ui.painter().text(
            button.rect.center(),
            Align2::CENTER_CENTER,
            label,
            TextStyle::Button.resolve(ui.style()),
            colour,
        );
        if button.clicked() {
            studio.play_at(speed);
        }
    }
}

/// Traffic answers at once, and the whole drag is one undo step.
fn demand(ui: &mut Ui, width: f32, mode: Mode, project: &mut Project, studio: &Studio) {
    let in_hand = project
        .rate_in_hand
        .filter(|(held, _)| *held == mode)
        .map(|(_, rate)| rate);
    let rate = in_hand.unwrap_or(project.document().demand.per_hour[mode]);
    let (area, response) = ui.allocate_exact_size(vec2(width, TARGET), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, rate, style::mode_label(mode)));
    let rail = Rect::from_x_y_ranges(
        area.x_range().shrink(HANDLE_RADIUS),
        area.bottom() - 12.0..=area.bottom() - 12.0,
    );
    let share = (rate / TOP_RATE).cbrt().min(1.0);
    paint_slider(ui, &response, rail, mode, rate, share as f32);
    if let Some(share) = wanted_share(ui, &response, rail, share) {
        let mut demand = project.document().demand.clone();
        demand.per_hour[mode] = round_rate(TOP_RATE * share.clamp(0.0, 1.0).powi(3));
        project.rate_in_hand = Some((mode, demand.per_hour[mode]));
        studio.try_demand(demand);
    }
    if project.rate_in_hand.is_some_and(|(held, _)| held == mode)
        && !response.is_pointer_button_down_on()
    {
        project.commit_rate();
    }
}

fn wanted_share(ui: &Ui, response: &Response, rail: Rect, share: f64) -> Option<f64> {
    if let Some(pointer) = response.interact_pointer_pos() {
        return Some(f64::from((pointer.x - rail.left()) / rail.width()));
    }
    let filter = egui::EventFilter {
        horizontal_arrows: true,
        ..Default::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let presses = |key| ui.input(|input| input.num_presses(key)) as f64;
    let steps = presses(egui::Key::ArrowRight) - presses(egui::Key::ArrowLeft);
    // The lowest rates are so close together that a step from nothing must be a longer one.
    (response.has_focus() && steps != 0.0)
        .then(|| (share + steps * KEY_STEP).max(if steps > 0.0 { 0.08 } else { 0.0 }))
}

/// To two significant figures, and to whole trips.
fn round_rate(per_hour: f64) -> f64 {
    let unit = 10_f64.powf(per_hour.log10().floor() - 1.0).max(1.0);
    (per_hour / unit).round() * unit
}

fn paint_slider(ui: &Ui, response: &Response, rail: Rect, mode: Mode, rate: f64, share: f32) {
    let (painter, visuals, area) = (ui.painter(), ui.visuals(), response.rect);
    let (colour, font) = (
        style::color32(style::mode_colour(mode)),
        TextStyle::Body.resolve(ui.style()),
    );
    painter.text(
        area.left_top() + vec2(2.0, 3.0),
        Align2::LEFT_TOP,
        style::mode_label(mode),
        font.clone(),
        visuals.text_color(),
    );
    painter.text(
        area.right_top() + vec2(-2.0, 3.0),
        Align2::RIGHT_TOP,
        format!("{rate:.0} /h"),
        font,
        visuals.weak_text_color(),
    );
    let (groove, handle) = (
        rail.expand2(vec2(HANDLE_RADIUS - 2.0, 2.0)),
        pos2(rail.left() + share * rail.width(), rail.top()),
    );
    painter.rect_filled(groove, 2.0, visuals.widgets.hovered.bg_fill);
    painter.rect_filled(groove.with_max_x(handle.x), 2.0, colour);
    let radius = HANDLE_RADIUS
        + if response.hovered() || response.has_focus() {
            2.0
        } else {
            0.0
        };
    painter.circle(handle, radius, colour, Stroke::new(2.0, visuals.panel_fill));
}

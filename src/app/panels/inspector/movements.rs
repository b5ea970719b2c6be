//! The table of the selected junction's movements: flow, delay, queue and level of service.

use eframe::egui::{
    Align2, Color32, FontId, Rect, Response, RichText, Role, Sense, TextStyle, Ui, WidgetInfo,
    pos2, vec2,
};

use super::controls::heading;
use crate::app::movement_icon::{movement_icon, on_screen};
use crate::app::selected_junction::SelectedJunction;
use crate::app::style::ERROR;
use crate::network::Network;
use crate::sim::output::Readings;
use crate::study::{Figures, LevelOfService, Performance};

const ROW_HEIGHT: f32 = 20.0;
const ICON_RADIUS: f32 = 6.5;
const NAME_LEFT: f32 = 20.0;

/// How far from the right edge the flow, the delay and the queue end.
const COLUMNS_RIGHT: [f32; 3] = [128.0, 80.0, 34.0];

const LEVEL_WIDTH: f32 = 22.0;

pub fn show(ui: &mut Ui, junction: &SelectedJunction, network: &Network, readings: &Readings) {
    let Some(intersection) = &junction.intersection else {
        return;
    };
    heading(ui, "Movements");
    let mut performance = Performance::of(intersection, readings);
    // Every movement has its row from the start, so that the buttons below stay where they are.
    for arms in intersection.movements(network) {
        performance.movements.entry(arms).or_default();
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        column_titles(ui);
        for (&arms, figures) in &performance.movements {
            let area = row(ui, &junction.name(arms), figures).rect;
            if let Some(directions) = junction.directions(arms) {
                movement_icon(
                    ui.painter(),
                    area.left_center() + vec2(ICON_RADIUS, 0.0),
                    ICON_RADIUS,
                    directions.map(on_screen),
                    ui.visuals().weak_text_color(),
                );
            }
        }
        ui.add_space(4.0);
        let area = row(ui, "All", &performance.whole).rect;
        let rule = ui.visuals().widgets.noninteractive.bg_stroke;
        ui.painter().hline(area.x_range(), area.top() - 2.0, rule);
    });
    let overloaded = performance.movements.iter().filter(|it| it.1.is_overloaded);
    for (&arms, figures) in overloaded {
        let note = format!(
            "{} is overloaded: {:.0} an hour arrive",
            junction.name(arms),
            figures.demand_per_hour
        );
        ui.label(RichText::new(note).small().color(ERROR));
    }
    ui.add_space(8.0);
}

fn cells(ui: &mut Ui, texts: [&str; 3], font: &FontId, colour: Color32) -> Response {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    let (area, response) = ui.allocate_exact_size(size, Sense::hover());
    for (text, right) in texts.into_iter().zip(COLUMNS_RIGHT) {
        let place = area.right_center() - vec2(right, 0.0);
        ui.painter()
            .text(place, Align2::RIGHT_CENTER, text, font.clone(), colour);
    }
    response
}

fn column_titles(ui: &mut Ui) {
    let font = TextStyle::Small.resolve(ui.style());
    let colour = ui.visuals().weak_text_color();
    let area = cells(ui, ["an hour", "delay", "queue"], &font, colour).rect;
    ui.painter().text(
        area.right_center(),
        Align2::RIGHT_CENTER,
        "level",
        font,
        colour,
    );
}

fn row(ui: &mut Ui, name: &str, figures: &Figures) -> Response {
    let flow = format!("{:.0}", figures.flow_per_hour);
    let delay = figures
        .delay_s
        .map_or_else(|| "–".to_owned(), |it| format!("{it:.0} s"));
    let queue = format!("{:.1}", figures.queue);
    let font = TextStyle::Body.resolve(ui.style());
    let colour = ui.visuals().text_color();
    let response = cells(ui, [&flow, &delay, &queue], &font, colour);
    let area = response.rect;
    let name_at = pos2(area.left() + NAME_LEFT, area.center().y);
    ui.painter()
        .text(name_at, Align2::LEFT_CENTER, name, font, colour);
    let mut summary = format!("{name}: {flow} an hour, delay {delay}, queue {queue}");
    if let Some(level) = figures.level {
        let place = area.with_min_x(area.right() - LEVEL_WIDTH);
        level_badge(ui, place.shrink2(vec2(0.0, 1.5)), level);
        summary += &format!(", level {level}");
    }
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &summary));
    response
}

fn level_badge(ui: &Ui, area: Rect, level: LevelOfService) {
    let fill = Color32::from(level.colour());
    let ink = if fill.intensity() > 0.55 {
        Color32::BLACK
    } else {
        Color32::WHITE
    };
    ui.painter().rect_filled(area, 4.0, fill);
    let font = FontId::proportional(12.5);
    ui.painter()
        .text(area.center(), Align2::CENTER_CENTER, level, font, ink);
}

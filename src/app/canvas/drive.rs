//! The weather, and what the test vehicle sees, weighs and has had trouble with.

use eframe::egui::{Color32, Stroke, vec2};

use super::OverlayPainter;
use crate::app::settings::DriveSettings;
use crate::app::style::{ACCENT, ERROR, GO, WARNING, trouble_label};
use crate::document::{Conditions, HazardKind, Weather};
use crate::geometry::Point;
use crate::scene::Colour;
use crate::sim::Snapshot;
use crate::sim::autonomy::{DriveView, Judgement};

/// The colour of the planner's cheapest sample.
const CHEAPEST: Colour = Colour::rgb(0x35B779);

/// The colour of a sample that costs [`COST_RANGE`] more than the cheapest, or more still.
const DEAREST: Colour = Colour::rgb(0x443983);

/// The difference in cost that the samples' colours span.
const COST_RANGE: f64 = 400.0;

const RAINDROPS: u32 = 220;

/// No more of a sensor's rays are drawn. Every point that returns is.
const MOST_RAYS: usize = 120;

impl OverlayPainter {
    /// Rain falls by the traffic's clock, so it stands still when that does.
    pub(super) fn weather(&self, conditions: Conditions, time_s: f64) {
        let twilight = 1.0 - (2.0 * conditions.daylight() - 1.0).abs();
        self.painter
            .rect_filled(self.area, 0.0, Colour::rgb(0x7A4A3A).faded(0.22 * twilight));
        match conditions.weather {
            Weather::Dry => {}
            // In 3D the haze does most of it.
            Weather::Fog => {
                let opacity = if self.viewport.camera.is_some() {
                    0.2
                } else {
                    0.5
                };
                self.painter
                    .rect_filled(self.area, 0.0, self.palette.solid.sky.faded(opacity));
            }
            Weather::Rain => {
                self.painter
                    .rect_filled(self.area, 0.0, Colour::rgb(0x33465C).faded(0.2));
                for drop in (0..RAINDROPS).map(f64::from) {
                    let [across, down] = [
                        0.754_877 * drop,
                        0.569_84 * drop + 0.13 * time_s * (5.0 + drop % 3.0),
                    ]
                    .map(|it| it.fract() as f32);
                    let top = self.area.lerp_inside([across, down]);
                    self.painter.line_segment(
                        [top, top + vec2(-3.0, 14.0)],
                        Stroke::new(1.0, Color32::from_white_alpha(110)),
                    );
                }
            }
        }
    }

    pub fn test_drive(&self, traffic: &Snapshot, settings: DriveSettings) {
        let Some(drive) = &traffic.drive else { return };
        for hazard in &drive.debris {
            let radius = (0.35 / self.viewport.pixel_m_at(hazard.at)).max(3.0) as f32;
            let colour = if hazard.kind == HazardKind::Debris {
                WARNING
            } else {
                Color32::from_gray(25)
            };
            self.painter.circle(
                self.at(hazard.at),
                radius,
                colour,
                Stroke::new(1.0, Color32::WHITE),
            );
        }
        for moment in drive.log.iter().flat_map(|it| &it.0.worst) {
            self.painter.circle(
                self.at(moment.position),
                5.0,
                ERROR,
                Stroke::new(1.5, Color32::WHITE),
            );
            self.badge(
                self.at(moment.position)
                    + vec2(
                        0.0,
                        20.0 + 22.0 * f32::from((moment.kind as u8).saturating_sub(2)),
                    ),
                &trouble_label(moment),
                ERROR,
            );
        }
        if let Some(vehicle) = traffic
            .agents()
            .find(|it| it.id == drive.id)
            .filter(|_| !settings.is_in_the_seat)
        {
            if settings.shows_rays {
                self.rays(drive, vehicle.z_m);
            }
            if settings.shows_samples {
                self.samples(drive, vehicle.z_m);
            }
            let centre = vehicle.pose.position.extend(vehicle.z_m);
            self.painter.circle_stroke(
                self.at(centre),
                (3.2 / self.viewport.pixel_m_at(centre)).max(9.0) as f32,
                Stroke::new(2.0, ACCENT),
            );
        }
    }

    fn rays(&self, drive: &DriveView, z_m: f64) {
        for scan in &drive.scans {
            for (index, ray) in scan.rays.iter().enumerate() {
                let ends = [0.0, ray.length_m]
                    .map(|it| (scan.origin + ray.direction * it).extend(z_m + 0.8));
                if index % scan.rays.len().div_ceil(MOST_RAYS) == 0 {
                    self.line(
                        ends.into_iter(),
                        1.0,
                        Color32::from(
                            Colour::rgb(if ray.has_returned { 0xD63F3A } else { 0x1FB5C9 })
                                .faded(0.22),
                        ),
                    );
                }
                if ray.has_returned {
                    self.painter.circle_filled(self.at(ends[1]), 1.5, ERROR);
                }
            }
        }
    }

    fn samples(&self, drive: &DriveView, z_m: f64) {
        let Some((plan, latest)) = drive.plan.as_ref().zip(drive.latest.as_ref()) else {
            return;
        };
        let line = |points: &[Point], width: f32, colour: Color32| {
            self.line(
                [&latest.chassis.pose.position]
                    .into_iter()
                    .chain(points)
                    .map(|it| it.extend(z_m)),
                width,
                colour,
            )
        };
        let least = if let Judgement::Costs(cost) = plan.samples[plan.chosen].judgement {
            cost
        } else {
            0.0
        };
        for sample in &plan.samples {
            match sample.judgement {
                Judgement::Costs(cost) => line(
                    &sample.points,
                    1.2,
                    CHEAPEST
                        .mixed(DEAREST, ((cost - least) / COST_RANGE).sqrt().min(1.0))
                        .into(),
                ),
                Judgement::Skids => line(&sample.points, 1.2, WARNING),
                Judgement::Collides(step, _) => line(&sample.points[..=step], 1.2, ERROR),
            }
        }
        line(&plan.samples[plan.chosen].points, 5.0, Color32::WHITE);
        line(&plan.samples[plan.chosen].points, 3.0, GO);
    }
}

//! Line icons, drawn on a grid of 24 by 24.

use eframe::egui::{self, Color32, IconData, Painter, Pos2, Stroke, vec2};

/// Each part is a line through its points, given as x and y in turn.
#[derive(Clone, Copy)]
pub struct Icon(&'static [&'static [u8]]);

const GRID: f32 = 24.0;
const SIZE: f32 = 22.0;

impl Icon {
    pub const NEW: Self = Self(&[
        &[6, 3, 14, 3, 19, 8, 19, 21, 6, 21, 6, 3],
        &[14, 3, 14, 8, 19, 8],
    ]);
    pub const OPEN: Self = Self(&[
        &[3, 19, 3, 5, 9, 5, 11, 7, 19, 7, 19, 10],
        &[3, 19, 6, 10, 22, 10, 19, 19, 3, 19],
    ]);
    pub const SAVE: Self = Self(&[
        &[4, 4, 17, 4, 20, 7, 20, 20, 4, 20, 4, 4],
        &[8, 4, 8, 9, 15, 9, 15, 4],
        &[8, 20, 8, 14, 16, 14, 16, 20],
    ]);
    pub const SAVE_AS: Self = Self(&[
        &[12, 20, 4, 20, 4, 4, 17, 4, 20, 7, 20, 11],
        &[8, 4, 8, 9, 15, 9, 15, 4],
        &[18, 14, 18, 22],
        &[14, 18, 22, 18],
    ]);
    pub const PICTURE: Self = Self(&[
        &[3, 5, 21, 5, 21, 19, 3, 19, 3, 5],
        &[3, 17, 9, 10, 14, 16, 17, 13, 21, 17],
    ]);
    pub const UNDO: Self = Self(&[
        &[8, 5, 4, 9, 8, 13],
        &[4, 9, 15, 9, 18, 10, 20, 13, 20, 15, 18, 18, 15, 19, 9, 19],
    ]);
    pub const REDO: Self = Self(&[
        &[16, 5, 20, 9, 16, 13],
        &[20, 9, 9, 9, 6, 10, 4, 13, 4, 15, 6, 18, 9, 19, 15, 19],
    ]);
    pub const THEME: Self = Self(&[&[
        11, 3, 7, 5, 4, 9, 4, 14, 6, 18, 10, 20, 15, 20, 19, 17, 21, 13, 17, 14, 13, 13, 11, 11,
        10, 7, 11, 3,
    ]]);
    pub const BARS: Self = Self(&[
        &[3, 21, 21, 21],
        &[5, 21, 5, 13, 9, 13, 9, 21],
        &[10, 21, 10, 4, 14, 4, 14, 21],
        &[15, 21, 15, 9, 19, 9, 19, 21],
    ]);
    pub const SCALES: Self = Self(&[
        &[12, 3, 12, 20],
        &[8, 20, 16, 20],
        &[5, 6, 19, 6],
        &[5, 6, 2, 14, 8, 14, 5, 6],
        &[19, 6, 16, 14, 22, 14, 19, 6],
    ]);
    pub const CAR: Self = Self(&[
        &[
            3, 17, 3, 12, 6, 11, 8, 6, 16, 6, 18, 11, 21, 12, 21, 17, 3, 17,
        ],
        &[6, 11, 18, 11],
        &[6, 17, 6, 20, 9, 20, 9, 17],
        &[15, 17, 15, 20, 18, 20, 18, 17],
    ]);
    pub const TILES: Self = Self(&[
        &[4, 4, 10, 4, 10, 10, 4, 10, 4, 4],
        &[14, 4, 20, 4, 20, 10, 14, 10, 14, 4],
        &[4, 14, 10, 14, 10, 20, 4, 20, 4, 14],
        &[14, 14, 20, 14, 20, 20, 14, 20, 14, 14],
    ]);
    pub const MAGNIFIER: Self = Self(&[
        &[
            8, 3, 12, 3, 15, 5, 17, 8, 17, 12, 15, 15, 12, 17, 8, 17, 5, 15, 3, 12, 3, 8, 5, 5, 8,
            3,
        ],
        &[15, 15, 21, 21],
    ]);
    pub const AREA: Self = Self(&[
        &[4, 4, 20, 4, 20, 20, 4, 20, 4, 4],
        &[4, 12, 12, 4],
        &[4, 20, 20, 4],
        &[12, 20, 20, 12],
    ]);
    pub const PLANTER: Self = Self(&[
        &[5, 14, 19, 14, 17, 21, 7, 21, 5, 14],
        &[12, 14, 12, 4],
        &[12, 12, 8, 10, 6, 6],
        &[12, 12, 16, 10, 18, 6],
    ]);
    pub const ZEBRA: Self = Self(&[
        &[3, 3, 21, 3],
        &[3, 21, 21, 21],
        &[7, 7, 17, 7],
        &[7, 10, 17, 10],
        &[7, 14, 17, 14],
        &[7, 17, 17, 17],
    ]);
    pub const PEN: Self = Self(&[
        &[4, 20, 5, 15, 16, 4, 20, 8, 9, 19, 4, 20],
        &[13, 7, 17, 11],
    ]);
    pub const POINTER: Self = Self(&[&[6, 3, 19, 13, 13, 14, 16, 20, 13, 21, 10, 15, 6, 19, 6, 3]]);
    pub const MOVE: Self = Self(&[
        &[12, 3, 12, 21],
        &[3, 12, 21, 12],
        &[9, 6, 12, 3, 15, 6],
        &[9, 18, 12, 21, 15, 18],
        &[6, 9, 3, 12, 6, 15],
        &[18, 9, 21, 12, 18, 15],
    ]);
    pub const SHAPE: Self = Self(&[
        &[2, 20, 5, 18, 8, 12],
        &[16, 12, 19, 18, 22, 20],
        &[9, 5, 15, 5, 15, 11, 9, 11, 9, 5],
    ]);
    pub const PIN: Self = Self(&[
        &[9, 3, 15, 3, 15, 10, 18, 14, 6, 14, 9, 10, 9, 3],
        &[12, 14, 12, 22],
    ]);
    pub const SPLIT: Self = Self(&[
        &[2, 9, 9, 9],
        &[2, 15, 8, 15],
        &[16, 9, 22, 9],
        &[15, 15, 22, 15],
        &[14, 3, 10, 21],
    ]);
    pub const ERASE: Self = Self(&[
        &[8, 20, 3, 15, 14, 4, 21, 11, 12, 20, 8, 20],
        &[8, 10, 15, 17],
        &[12, 20, 21, 20],
    ]);
    pub const CIRCLE: Self = Self(&[
        &[
            10, 3, 14, 3, 18, 5, 21, 10, 21, 14, 18, 19, 14, 21, 10, 21, 6, 19, 3, 14, 3, 10, 6, 5,
            10, 3,
        ],
        &[12, 12, 21, 12],
    ]);
    pub const POLYGON: Self = Self(&[&[4, 5, 13, 9, 20, 4, 21, 17, 9, 21, 4, 5]]);
    pub const TRACE: Self = Self(&[
        &[12, 4, 22, 9, 12, 14, 2, 9, 12, 4],
        &[2, 14, 12, 19, 22, 14],
    ]);
    pub const PLOT: Self = Self(&[
        &[3, 4, 3, 20, 22, 20],
        &[3, 15, 8, 15, 11, 8, 16, 8, 19, 15, 22, 15],
    ]);
    pub const HILLS: Self = Self(&[&[2, 20, 9, 6, 14, 15, 17, 11, 22, 20, 2, 20]]);
    pub const BRUSH: Self = Self(&[
        &[2, 21, 6, 20, 10, 15, 14, 15, 18, 20, 22, 21],
        &[12, 11, 12, 3],
        &[9, 6, 12, 3, 15, 6],
    ]);
    pub const OVERPASS: Self = Self(&[
        &[2, 7, 5, 9, 19, 9, 22, 7],
        &[2, 17, 5, 15, 19, 15, 22, 17],
        &[12, 2, 12, 6],
        &[12, 18, 12, 22],
    ]);
    pub const FLOW: Self = Self(&[
        &[3, 17, 7, 17, 7, 21, 3, 21, 3, 17],
        &[8, 16, 20, 4],
        &[13, 4, 20, 4, 20, 11],
    ]);
    pub const BARRIER: Self = Self(&[
        &[3, 7, 21, 7, 21, 14, 3, 14, 3, 7],
        &[6, 14, 11, 7],
        &[13, 14, 18, 7],
        &[6, 14, 6, 20],
        &[18, 14, 18, 20],
    ]);
    pub const CUBE: Self = Self(&[
        &[12, 3, 20, 7, 20, 17, 12, 21, 4, 17, 4, 7, 12, 3],
        &[4, 7, 12, 11, 20, 7],
        &[12, 11, 12, 21],
    ]);
    pub const TURN_LEFT: Self = Self(&[&[14, 6, 8, 12, 14, 18]]);
    pub const TURN_RIGHT: Self = Self(&[&[10, 6, 16, 12, 10, 18]]);
    pub const TILT_UP: Self = Self(&[&[6, 14, 12, 8, 18, 14]]);
    pub const TILT_DOWN: Self = Self(&[&[6, 10, 12, 16, 18, 10]]);
    pub const PLAY: Self = Self(&[&[8, 5, 19, 12, 8, 19, 8, 5]]);
    pub const PAUSE: Self = Self(&[
        &[6, 5, 10, 5, 10, 19, 6, 19, 6, 5],
        &[14, 5, 18, 5, 18, 19, 14, 19, 14, 5],
    ]);
    pub const PLUS: Self = Self(&[&[12, 5, 12, 19], &[5, 12, 19, 12]]);
    pub const MINUS: Self = Self(&[&[5, 12, 19, 12]]);
    pub const FIT: Self = Self(&[
        &[4, 9, 4, 4, 9, 4],
        &[15, 4, 20, 4, 20, 9],
        &[20, 15, 20, 20, 15, 20],
        &[9, 20, 4, 20, 4, 15],
    ]);
    pub const CLOSE: Self = Self(&[&[7, 7, 17, 17], &[17, 7, 7, 17]]);

    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let stroke = Stroke::new(1.5, colour);
        for part in self.0 {
            let place = |&[x, y]: &[u8; 2]| {
                centre + (vec2(x.into(), y.into()) / GRID - vec2(0.5, 0.5)) * SIZE
            };
            painter.add(match part.as_chunks().0 {
                [first, rest @ ..] if rest.last() == Some(first) => {
                    egui::Shape::closed_line(rest.iter().map(place).collect(), stroke)
                }
                points => egui::Shape::line(points.iter().map(place).collect(), stroke),
            });
        }
    }
}

pub fn window_icon() -> IconData {
    eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default()
}

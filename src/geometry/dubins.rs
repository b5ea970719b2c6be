//! The shortest ways between two poses for something that goes forwards only and cannot turn below
//! a radius (Dubins 1957).

use std::f64::consts::{FRAC_PI_2, TAU};

use super::{Point, Pose, Segment};

/// A turn that is this near to a full circle is none at all.
const ROUNDING_RAD: f64 = 1e-7;

/// An arc that turns by less than twice this is as long as its chord.
const STRAIGHT_HALF_RAD: f64 = 1e-4;

/// Three arcs or lines, one after the other.
#[derive(Clone, Copy, Debug)]
pub struct Arcs {
    pub start: Pose,
    pub parts: [Segment; 3],
}

/// One of Dubins' six, as its three turns: 1 to the left, −1 to the right and 0 straight on.
pub type Word = [i8; 3];

/// LSL, RSR, LSR, RSL, LRL and RLR.
pub const WORDS: [Word; 6] = [
    [1, 0, 1],
    [-1, 0, -1],
    [1, 0, -1],
    [-1, 0, 1],
    [1, -1, 1],
    [-1, 1, -1],
];

fn arc(side: f64, [from_rad, to_rad]: [f64; 2], radius_m: f64) -> Segment {
    let turn_rad = (side * (to_rad - from_rad)).rem_euclid(TAU);
    Segment::arc(
        if turn_rad > TAU - ROUNDING_RAD {
            0.0
        } else {
            radius_m * turn_rad
        },
        side / radius_m,
    )
}

impl Pose {
    /// After so far along an arc.
    pub fn along_arc(self, length_m: f64, curvature: f64) -> Self {
        let half_rad = length_m * curvature / 2.0;
        let chord_m = if half_rad.abs() < STRAIGHT_HALF_RAD {
            length_m
        } else {
            length_m * half_rad.sin() / half_rad
        };
        Self::new(
            self.position + chord_m * Point::from_angle(self.heading_rad + half_rad),
            self.heading_rad + 2.0 * half_rad,
        )
    }
}

impl Arcs {
    /// `None` if the poses are too near or too far apart for the word.
    pub fn dubins(word: Word, [from, to]: [Pose; 2], radius_m: f64) -> Option<Self> {
        let [first, middle, last] = word.map(f64::from);
        let centres = [
            from.local(0.0, first * radius_m),
            to.local(0.0, last * radius_m),
        ];
        let apart = centres[1] - centres[0];
        let apart_m = apart.length();
        let bearing_rad = if apart_m > 1e-9 {
            apart.to_angle()
        } else {
            from.heading_rad
        };
        let (headings_rad, between) = if word[1] != 0 {
            let cosine = Some(apart_m / (4.0 * radius_m)).filter(|&it| it <= 1.0)?;
            let out_rad = bearing_rad + first * cosine.acos();
            let hub = centres[0] + 2.0 * radius_m * Point::from_angle(out_rad);
            let headings_rad = [
                out_rad + first * FRAC_PI_2,
                (centres[1] - hub).to_angle() - first * FRAC_PI_2,
            ];
            (headings_rad, arc(middle, headings_rad, radius_m))
        } else if word[0] == word[2] {
            ([bearing_rad; 2], Segment::line(apart_m))
        } else {
            let line_m = Some(apart_m * apart_m - 4.0 * radius_m * radius_m)
                .filter(|&it| it > -1e-9)?
                .max(0.0)
                .sqrt();
            (
                [bearing_rad + first * (2.0 * radius_m).atan2(line_m); 2],
                Segment::line(line_m),
            )
        };
        Some(Self {
            start: from,
            parts: [
                arc(first, [from.heading_rad, headings_rad[0]], radius_m),
                between,
                arc(last, [headings_rad[1], to.heading_rad], radius_m),
            ],
        })
    }

    /// A turn to one `side` and then a line, with whatever heading that ends. `None` for a point
    /// within the turning circle.
    pub fn to_point(side: f64, from: Pose, point: Point, radius_m: f64) -> Option<Self> {
        let apart = point - from.local(0.0, side * radius_m);
        let line_m = Some(apart.length_squared() - radius_m * radius_m)
            .filter(|&it| it >= 0.0)?
            .sqrt();
        let heading_rad = apart.to_angle() + side * radius_m.atan2(line_m);
        Some(Self {
            start: from,
            parts: [
                arc(side, [from.heading_rad, heading_rad], radius_m),
                Segment::line(line_m),
                Segment::line(0.0),
            ],
        })
    }

    pub fn length_m(&self) -> f64 {
        self.parts.iter().map(|it| it.length_m).sum()
    }

    /// Beyond its end it goes straight on.
    pub fn at(&self, at_m: f64) -> Pose {
        let mut pose = self.start;
        let mut left_m = at_m;
        for part in &self.parts {
            let length_m = left_m.min(part.length_m);
            if length_m > 0.0 {
                pose = pose.along_arc(length_m, part.curvature_start);
            }
            left_m -= length_m;
        }
        if left_m > 0.0 {
            pose.along_arc(left_m, 0.0)
        } else {
            pose
        }
    }

    /// How far it has turned to the left by a distance.
    pub fn turn_rad(&self, at_m: f64) -> f64 {
        let mut turn_rad = 0.0;
        let mut left_m = at_m;
        for part in &self.parts {
            turn_rad += left_m.clamp(0.0, part.length_m) * part.curvature_start;
            left_m -= part.length_m;
        }
        turn_rad
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::prelude::*;

    use super::*;
    use crate::geometry::wrap_angle;

    /// Shkel and Lumelsky's lengths (2001), for a radius of 1, a goal `d` along the x axis and the
    /// headings `a` and `b`.
    fn closed_form(word: Word, d: f64, a: f64, b: f64) -> Option<[f64; 3]> {
        // A word that begins to the right is the mirror image of one that begins to the left.
        let [a, b] = [a, b].map(|it| if word[0] < 0 { -it } else { it });
        let (sa, ca) = a.sin_cos();
        let (sb, cb) = b.sin_cos();
        let cab = (a - b).cos();
        let turn = |it: f64| it.rem_euclid(TAU);
        if word[1] != 0 {
            let p = TAU
                - Some((6.0 - d * d + 2.0 * cab + 2.0 * d * (sb - sa)) / 8.0)
                    .filter(|it| it.abs() <= 1.0)?
                    .acos();
            let t = turn(-a + (cb - ca).atan2(d + sa - sb) + p / 2.0);
            Some([t, p, turn(b - a - t + p)])
        } else if word[0] == word[2] {
            let heading = (cb - ca).atan2(d + sa - sb);
            Some([
                turn(heading - a),
                (2.0 + d * d - 2.0 * cab + 2.0 * d * (sa - sb)).sqrt(),
                turn(b - heading),
            ])
        } else {
            let p = Some(d * d - 2.0 + 2.0 * cab + 2.0 * d * (sa + sb))
                .filter(|&it| it >= 0.0)?
                .sqrt();
            let heading = (-ca - cb).atan2(d + sa + sb) - (-2.0_f64).atan2(p);
            Some([turn(heading - a), p, turn(heading - b)])
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(500))]

        #[test]
        fn all_six_words_have_the_lengths_of_their_closed_forms(
            d in 0.1..6.0,
            a in -PI..PI,
            b in -PI..PI,
            radius_m in 0.5..20.0,
            askew_rad in -PI..PI,
        ) {
            let from = Pose::new(Point::new(40.0, -7.0), askew_rad + a);
            let to = Pose::new(
                from.position + d * radius_m * Point::from_angle(askew_rad),
                askew_rad + b,
            );
            for word in WORDS {
                let path = Arcs::dubins(word, [from, to], radius_m);
                let lengths = closed_form(word, d, a, b);
                prop_assert_eq!(path.is_some(), lengths.is_some());
                let Some((path, lengths)) = path.zip(lengths) else {
                    continue;
                };
                for (part, length) in path.parts.iter().zip(lengths) {
                    prop_assert!(
                        (part.length_m - radius_m * length).abs() < 1e-6,
                        "{word:?}: {path:?} against {lengths:?}"
                    );
                }
                let end = path.at(path.length_m());
                prop_assert!(
                    end.position.distance(to.position) < 1e-3
                        && wrap_angle(end.heading_rad - to.heading_rad).abs() < 1e-6
                );
            }
        }
    }

    #[test]
    fn turning_round_on_the_spot_takes_seven_thirds_of_a_half_circle() {
        let ends = [Pose::default(), Pose::default().reversed()];
        for word in &WORDS[4..] {
            assert!((Arcs::dubins(*word, ends, 3.0).unwrap().length_m() - 7.0 * PI).abs() < 1e-9);
        }
    }

    #[test]
    fn a_point_is_reached_by_a_tangent_unless_it_lies_within_the_circle() {
        let path = Arcs::to_point(1.0, Pose::default(), Point::new(2.0, 9.0), 2.0).unwrap();
        assert!((path.length_m() - (PI + 7.0)).abs() < 1e-9);
        assert!(Arcs::to_point(1.0, Pose::default(), Point::new(1.0, 2.0), 2.0).is_none());
    }
}

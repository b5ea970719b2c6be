//! The fastest way along a path between moving obstacles, by velocity interval propagation (Fu
//! 3.2).
//!
//! In the plane of distance and time each obstacle is a rectangle, and a fastest profile touches
//! only its two corners that can be passed. The speeds at which each corner can be reached are
//! propagated from corner to corner, in order of time. They are merged at each, so the cost is
//! cubic in the obstacles and not exponential.

const TOUCH: f64 = 1e-7;
const HALVINGS: usize = 36;

/// A part of the path that must not be entered for a while.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blocked {
    pub span_m: [f64; 2],
    pub span_s: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub length_m: f64,
    /// At the start, and at the end.
    pub speeds_ms: [f64; 2],
    pub top_ms: f64,
    /// Either way.
    pub acceleration_ms2: f64,
}

/// A speed that changes as fast as it can towards a level, stays there, and leaves it as late as it
/// can.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Extreme {
    /// Each a time and a speed.
    knots: [[f64; 2]; 4],
}

impl Extreme {
    /// The slowest profile towards a level of 0 and the fastest towards the top speed, with a start
    /// of at most that slow or fast.
    fn new([from_ms, to_ms]: [f64; 2], level_ms: f64, duration_s: f64, task: &Task) -> Self {
        let (rate, sign) = (
            task.acceleration_ms2,
            if level_ms > 0.0 { 1.0 } else { -1.0 },
        );
        let from_ms = from_ms.clamp(to_ms - rate * duration_s, to_ms + rate * duration_s);
        let peak_ms =
            sign * (sign * level_ms).min((sign * (from_ms + to_ms) + rate * duration_s) / 2.0);
        let [reached_s, left_s] =
            [from_ms, to_ms].map(|speed_ms| (peak_ms - speed_ms).abs() / rate);
        Self {
            knots: [
                [0.0, from_ms],
                [reached_s, peak_ms],
                [(duration_s - left_s).max(reached_s), peak_ms],
                [duration_s.max(reached_s), to_ms],
            ],
        }
    }

    fn length_m(&self) -> f64 {
        self.knots
            .array_windows()
            .map(|[a, b]| (b[0] - a[0]) * (a[1] + b[1]) / 2.0)
            .sum()
    }

    /// The distance and the speed.
    fn at(&self, time_s: f64) -> [f64; 2] {
        self.knots
            .array_windows()
            .filter(|[a, b]| a[0] < time_s && a[0] < b[0])
            .fold([0.0, self.knots[0][1]], |[at_m, _], [a, b]| {
                let spent_s = time_s.min(b[0]) - a[0];
                let speed_ms = a[1] + (b[1] - a[1]) * spent_s / (b[0] - a[0]);
                [at_m + spent_s * (a[1] + speed_ms) / 2.0, speed_ms]
            })
    }
}

/// Profiles that keep to the bounds can be mixed, and the mixture keeps to them too.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Mixture<T>([T; 2], f64);

fn mixed([a, b]: [[f64; 2]; 2], share: f64) -> [f64; 2] {
    [0, 1].map(|at| a[at] + (b[at] - a[at]) * share)
}

impl Mixture<Extreme> {
    fn at(&self, time_s: f64) -> [f64; 2] {
        mixed(self.0.each_ref().map(|it| it.at(time_s)), self.1)
    }
}

/// From one corner to a later one. The mixture is of the profiles that end slowest and fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    from: Corner,
    profile: Mixture<Mixture<Extreme>>,
}

impl Piece {
    fn at(&self, time_s: f64) -> [f64; 2] {
        let [at_m, speed_ms] = mixed(
            self.profile
                .0
                .each_ref()
                .map(|it| it.at(time_s - self.from.time_s)),
            self.profile.1,
        );
        [self.from.at_m + at_m, speed_ms]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Corner {
    time_s: f64,
    at_m: f64,
}

/// The speeds at which one family of pieces reaches a corner.
struct Arrival {
    speeds_ms: [f64; 2],
    shares: [f64; 2],
    before: usize,
    piece: Piece,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub task: Task,
    pub obstacles: Vec<Blocked>,
    pub duration_s: f64,
    /// The last first.
    pieces: Vec<Piece>,
}

/// The least of a range for which something holds that then stays so, or the range's end.
fn least([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    if holds(low) {
        return low;
    }
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *if holds(middle) { &mut high } else { &mut low } = middle;
    }
    high
}

impl Task {
    /// The profile that covers `length_m` in `duration_s` and ends at `to_ms`, from some speed
    /// within `from_ms`.
    fn profile(
        &self,
        from_ms: [f64; 2],
        to_ms: f64,
        length_m: f64,
        duration_s: f64,
    ) -> Option<Mixture<Extreme>> {
        let extremes = [(from_ms[0], 0.0), (from_ms[1], self.top_ms)]
            .map(|(from_ms, level_ms)| Extreme::new([from_ms, to_ms], level_ms, duration_s, self));
        let [least_m, most_m] = extremes.map(|it| it.length_m());
        (least_m - TOUCH..=most_m + TOUCH)
            .contains(&length_m)
            .then(|| {
                Mixture(
                    extremes,
                    ((length_m - least_m) / (most_m - least_m).max(1e-12)).clamp(0.0, 1.0),
                )
            })
    }

    /// The profiles that end slowest and fastest, with those speeds.
    fn propagate(
        &self,
        from_ms: [f64; 2],
        length_m: f64,
        duration_s: f64,
    ) -> Option<([Mixture<Extreme>; 2], [f64; 2])> {
        let gain_ms = self.acceleration_ms2 * duration_s;
        let [low_ms, high_ms] = [
            (from_ms[0] - gain_ms).max(0.0),
            (from_ms[1] + gain_ms).min(self.top_ms),
        ];
        let covered_m = |side: usize, to_ms: f64| {
            Extreme::new(
                [from_ms[side], to_ms],
                [0.0, self.top_ms][side],
                duration_s,
                self,
            )
            .length_m()
        };
        (covered_m(0, low_ms) - TOUCH..=covered_m(1, high_ms) + TOUCH)
            .contains(&length_m)
            .then_some(())?;
        let to_ms = [
            least([low_ms, high_ms], |to_ms| covered_m(1, to_ms) >= length_m),
            -least([-high_ms, -low_ms], |to_ms| {
                covered_m(0, -to_ms) <= length_m
            }),
        ];
        Some((
            [
                self.profile(from_ms, to_ms[0], length_m, duration_s)?,
                self.profile(from_ms, to_ms[1], length_m, duration_s)?,
            ],
            to_ms,
        ))
    }

    /// The quickest way from a corner to the end, heedless of obstacles.
    fn finish(&self, from: Corner, from_ms: [f64; 2]) -> Option<(Piece, f64)> {
        let (to_ms, length_m) = (self.speeds_ms[1], self.length_m - from.at_m);
        let soonest_s =
            (to_ms - from_ms[1]).max(from_ms[0] - to_ms).max(0.0) / self.acceleration_ms2;
        let latest_s =
            soonest_s + length_m / self.top_ms + 2.0 * self.top_ms / self.acceleration_ms2;
        let duration_s = least([soonest_s, latest_s], |duration_s| {
            Extreme::new([from_ms[1], to_ms], self.top_ms, duration_s, self).length_m() >= length_m
        });
        Some((
            Piece {
                from,
                profile: Mixture(
                    [self.profile(from_ms, to_ms, length_m, duration_s)?; 2],
                    0.0,
                ),
            },
            from.time_s + duration_s,
        ))
    }
}

/// The shares of a piece's mixture at which it passes every obstacle up to `to`. Distance is linear
/// in the share, so each rules out one range.
fn clear_shares(piece: &Piece, to: Corner, obstacles: &[Blocked], shares: &mut Vec<[f64; 2]>) {
    shares.clear();
    shares.push([0.0, 1.0]);
    let is_near = |it: &&Blocked| {
        it.span_s[0] < to.time_s
            && it.span_s[1] > piece.from.time_s
            && it.span_m[0] < to.at_m
            && it.span_m[1] > piece.from.at_m
    };
    for obstacle in obstacles.iter().filter(is_near) {
        // The shares at which a margin that is linear in the share is broken.
        let broken = |time_s: f64, margin_m: &dyn Fn(f64) -> f64| {
            let [a, b] = piece.profile.0.each_ref().map(|it| {
                margin_m(piece.from.at_m + it.at(time_s - piece.from.time_s)[0]) + 10.0 * TOUCH
            });
            match (a < 0.0, b < 0.0) {
                (true, true) => [-1.0, 2.0],
                (true, false) => [-1.0, a / (a - b)],
                (false, true) => [a / (a - b), 2.0],
                (false, false) => [2.0, -1.0],
            }
        };
        let not_before = broken(obstacle.span_s[0].max(piece.from.time_s), &|at_m| {
            at_m - obstacle.span_m[1]
        });
        let not_after = broken(obstacle.span_s[1].min(to.time_s), &|at_m| {
            obstacle.span_m[0] - at_m
        });
        let [low, high] = [
            not_before[0].max(not_after[0]),
            not_before[1].min(not_after[1]),
        ];
        for index in (0..shares.len()).filter(|_| low < high) {
            let [from, to] = shares[index];
            shares[index] = [from, to.min(low)];
            shares.push([from.max(high), to]);
        }
        shares.retain(|it| it[0] <= it[1]);
        if shares.is_empty() {
            return;
        }
    }
}

impl Plan {
    /// `None` if there is no way.
    pub fn new(task: Task, obstacles: Vec<Blocked>) -> Option<Self> {
        let corners = obstacles
            .iter()
            .flat_map(|it| [(it.span_s[0], it.span_m[1]), (it.span_s[1], it.span_m[0])])
            .map(|(time_s, at_m)| Corner { time_s, at_m });
        let mut corners: Vec<Corner> = corners
            .filter(|it| it.time_s > 0.0 && (0.0..=task.length_m).contains(&it.at_m))
            .chain([Corner {
                time_s: 0.0,
                at_m: 0.0,
            }])
            .collect();
        corners.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        let (mut arrivals, mut speeds_ms, mut shares): (Vec<Vec<Arrival>>, Vec<Vec<[f64; 2]>>, _) =
            (Vec::new(), Vec::new(), Vec::new());
        let mut best: Option<(usize, Piece, f64)> = None;
        for (index, &to) in corners.iter().enumerate() {
            if best.is_some_and(|best| best.2 <= to.time_s) {
                break;
            }
            let mut here = Vec::new();
            for (before, &from) in corners[..index]
                .iter()
                .enumerate()
                .filter(|(_, from)| from.at_m <= to.at_m)
            {
                for (profiles, to_ms) in speeds_ms[before].iter().filter_map(|&from_ms| {
                    task.propagate(from_ms, to.at_m - from.at_m, to.time_s - from.time_s)
                }) {
                    let piece = Piece {
                        from,
                        profile: Mixture(profiles, 0.0),
                    };
                    clear_shares(&piece, to, &obstacles, &mut shares);
                    here.extend(shares.iter().map(|&shares| Arrival {
                        speeds_ms: shares.map(|share| to_ms[0] + (to_ms[1] - to_ms[0]) * share),
                        shares,
                        before,
                        piece,
                    }));
                }
            }
            speeds_ms.push(if index == 0 {
                vec![[task.speeds_ms[0]; 2]]
            } else {
                merged(&here)
            });
            arrivals.push(here);
            for (piece, end_s) in speeds_ms[index]
                .iter()
                .filter_map(|&from_ms| task.finish(to, from_ms))
            {
                clear_shares(
                    &piece,
                    Corner {
                        time_s: end_s,
                        at_m: task.length_m,
                    },
                    &obstacles,
                    &mut shares,
                );
                if !shares.is_empty() && best.is_none_or(|best| end_s < best.2) {
                    best = Some((index, piece, end_s));
                }
            }
        }
        let (mut corner, last, duration_s) = best?;
        let mut pieces = vec![last];
        while corner > 0 {
            let speed_ms = pieces[pieces.len() - 1].at(corners[corner].time_s)[1];
            let miss_ms =
                |it: &Arrival| (it.speeds_ms[0] - speed_ms).max(speed_ms - it.speeds_ms[1]);
            let Arrival {
                speeds_ms,
                shares,
                before,
                piece,
            } = arrivals[corner]
                .iter()
                .min_by(|a, b| miss_ms(a).total_cmp(&miss_ms(b)))?;
            let share = shares[0]
                + (shares[1] - shares[0])
                    * ((speed_ms - speeds_ms[0]) / (speeds_ms[1] - speeds_ms[0]).max(1e-12))
                        .clamp(0.0, 1.0);
            pieces.push(Piece {
                profile: Mixture(piece.profile.0, share),
                ..*piece
            });
            corner = *before;
        }
        Some(Self {
            task,
            obstacles,
            duration_s,
            pieces,
        })
    }

    /// The distance and the speed at a time. After the end, they are the end's.
    pub fn at(&self, time_s: f64) -> [f64; 2] {
        self.pieces
            .iter()
            .find(|piece| piece.from.time_s <= time_s)
            .map_or([0.0, self.task.speeds_ms[0]], |piece| piece.at(time_s))
    }
}

fn merged(arrivals: &[Arrival]) -> Vec<[f64; 2]> {
    let mut ranges: Vec<[f64; 2]> = arrivals
        .iter()
        .map(|it| [it.speeds_ms[0].min(it.speeds_ms[1]), it.speeds_ms[1]])
        .collect();
    ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
    ranges.dedup_by(|later, earlier| {
        let joins = later[0] <= earlier[1] + TOUCH;
        earlier[1] = earlier[1].max(if joins { later[1] } else { 0.0 });
        joins
    });
    ranges
}

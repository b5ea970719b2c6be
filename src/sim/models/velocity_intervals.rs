//! The fastest way along a path between moving obstacles, by velocity interval propagation (Fu, Li,
//! Liang and Hu 2014, 3.2).
//!
//! In the plane of distance and time each obstacle is a rectangle, and a fastest profile touches
//! only its two corners that can be passed. The speeds at which each corner can be reached are
//! propagated from corner to corner, in order of time. They are merged at each, so the cost is
//! cubic in the obstacles and not exponential.

/// Distances and speeds within this of each other are equal.
const TOLERANCE: f64 = 1e-7;
/// A profile may cut this far into an obstacle, so that one through its corner is clear of it.
const GRAZING_M: f64 = 10.0 * TOLERANCE;
/// A bisection takes so many steps.
const HALVINGS: usize = 36;

/// A part of the path that must not be entered for a while.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Obstacle {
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
    knots: [Knot; 4],
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Knot {
    time_s: f64,
    speed_ms: f64,
}

/// A place on the path, and the speed there.
#[derive(Clone, Copy)]
struct Motion {
    at_m: f64,
    speed_ms: f64,
}

impl Extreme {
    /// A level of 0 gives the slowest profile, and the top speed the fastest. It starts as near to
    /// `from_ms` as lets it end at `to_ms`.
    fn new(from_ms: f64, to_ms: f64, level_ms: f64, duration_s: f64, task: &Task) -> Self {
        let rate = task.acceleration_ms2;
        let sign = if level_ms > 0.0 { 1.0 } else { -1.0 };
        let from_ms = from_ms.clamp(to_ms - rate * duration_s, to_ms + rate * duration_s);
        let peak_ms =
            sign * (sign * level_ms).min((sign * (from_ms + to_ms) + rate * duration_s) / 2.0);
        let [reached_s, left_s] =
            [from_ms, to_ms].map(|speed_ms| (peak_ms - speed_ms).abs() / rate);
        Self {
            knots: [
                Knot {
                    time_s: 0.0,
                    speed_ms: from_ms,
                },
                Knot {
                    time_s: reached_s,
                    speed_ms: peak_ms,
                },
                Knot {
                    time_s: (duration_s - left_s).max(reached_s),
                    speed_ms: peak_ms,
                },
                Knot {
                    time_s: duration_s.max(reached_s),
                    speed_ms: to_ms,
                },
            ],
        }
    }

    fn length_m(&self) -> f64 {
        self.knots
            .array_windows()
            .map(|[a, b]| (b.time_s - a.time_s) * (a.speed_ms + b.speed_ms) / 2.0)
            .sum()
    }
}

/// Motion as a function of the time since its start.
trait Profile {
    fn at(&self, time_s: f64) -> Motion;
}

impl Profile for Extreme {
    fn at(&self, time_s: f64) -> Motion {
        let mut motion = Motion {
            at_m: 0.0,
            speed_ms: self.knots[0].speed_ms,
        };
        for [a, b] in self.knots.array_windows() {
            if a.time_s < time_s && a.time_s < b.time_s {
                let spent_s = time_s.min(b.time_s) - a.time_s;
                motion.speed_ms =
                    a.speed_ms + (b.speed_ms - a.speed_ms) * spent_s / (b.time_s - a.time_s);
                motion.at_m += spent_s * (a.speed_ms + motion.speed_ms) / 2.0;
            }
        }
        motion
    }
}

/// Profiles that keep to the bounds can be mixed, and the mixture keeps to them too.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Mixture<T> {
    /// The slower and the faster.
    parts: [T; 2],
    /// The weight of the faster.
    share: f64,
}

impl<T: Profile> Profile for Mixture<T> {
    fn at(&self, time_s: f64) -> Motion {
        let [slow, fast] = self.parts.each_ref().map(|it| it.at(time_s));
        Motion {
            at_m: slow.at_m + (fast.at_m - slow.at_m) * self.share,
            speed_ms: slow.speed_ms + (fast.speed_ms - slow.speed_ms) * self.share,
        }
    }
}

/// From one corner to a later one. The mixture is of the profiles that end slowest and fastest.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Piece {
    from: Corner,
    profile: Mixture<Mixture<Extreme>>,
}

impl Piece {
    /// A piece whose share is still to be chosen.
    fn between(from: Corner, parts: [Mixture<Extreme>; 2]) -> Self {
        Self {
            from,
            profile: Mixture { parts, share: 0.0 },
        }
    }

    /// At a time since the start of the whole plan.
    fn at(&self, time_s: f64) -> Motion {
        let motion = self.profile.at(time_s - self.from.time_s);
        Motion {
            at_m: self.from.at_m + motion.at_m,
            ..motion
        }
    }
}

/// A point in the plane of distance and time.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Corner {
    time_s: f64,
    at_m: f64,
}

/// The speeds at which one family of pieces reaches a corner.
struct Arrival {
    speeds_ms: [f64; 2],
    /// The shares of the piece's mixture that give those speeds.
    shares: [f64; 2],
    /// The index of the corner that the piece starts from.
    before: usize,
    piece: Piece,
}

/// A corner, and all the ways of reaching it.
struct Node {
    corner: Corner,
    arrivals: Vec<Arrival>,
    /// The arrivals' intervals of speed, merged.
    speeds_ms: Vec<[f64; 2]>,
}

/// A last piece, from a corner to the end of the path.
#[derive(Clone, Copy)]
struct Finish {
    /// The index of that corner.
    before: usize,
    piece: Piece,
    end_s: f64,
}

/// The fastest profile for a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub task: Task,
    pub obstacles: Vec<Obstacle>,
    pub duration_s: f64,
    /// The last first.
    pieces: Vec<Piece>,
}

/// By bisection, the least value in a range at which a monotone condition holds, or else its end.
fn least([mut low, mut high]: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    if holds(low) {
        return low;
    }
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if holds(middle) {
            high = middle;
        } else {
            low = middle;
        }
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
        let extremes = [
            Extreme::new(from_ms[0], to_ms, 0.0, duration_s, self),
            Extreme::new(from_ms[1], to_ms, self.top_ms, duration_s, self),
        ];
        let [least_m, most_m] = extremes.map(|it| it.length_m());
        (least_m - TOLERANCE..=most_m + TOLERANCE)
            .contains(&length_m)
            .then(|| Mixture {
                parts: extremes,
                share: ((length_m - least_m) / (most_m - least_m).max(1e-12)).clamp(0.0, 1.0),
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
        let low_ms = (from_ms[0] - gain_ms).max(0.0);
        let high_ms = (from_ms[1] + gain_ms).min(self.top_ms);
        let shortest_m =
            |to_ms: f64| Extreme::new(from_ms[0], to_ms, 0.0, duration_s, self).length_m();
        let longest_m =
            |to_ms: f64| Extreme::new(from_ms[1], to_ms, self.top_ms, duration_s, self).length_m();
        if !(shortest_m(low_ms) - TOLERANCE..=longest_m(high_ms) + TOLERANCE).contains(&length_m) {
            return None;
        }
        let to_ms = [
            least([low_ms, high_ms], |to_ms| longest_m(to_ms) >= length_m),
            -least([-high_ms, -low_ms], |to_ms| shortest_m(-to_ms) <= length_m),
        ];
        Some((
            [
                self.profile(from_ms, to_ms[0], length_m, duration_s)?,
                self.profile(from_ms, to_ms[1], length_m, duration_s)?,
            ],
            to_ms,
        ))
    }

    /// The quickest way from a corner to the end, heedless of obstacles, and when it ends.
    fn finish(&self, from: Corner, from_ms: [f64; 2]) -> Option<(Piece, f64)> {
        let to_ms = self.speeds_ms[1];
        let length_m = self.length_m - from.at_m;
        let soonest_s =
            (to_ms - from_ms[1]).max(from_ms[0] - to_ms).max(0.0) / self.acceleration_ms2;
        let latest_s =
            soonest_s + length_m / self.top_ms + 2.0 * self.top_ms / self.acceleration_ms2;
        let duration_s = least([soonest_s, latest_s], |duration_s| {
            Extreme::new(from_ms[1], to_ms, self.top_ms, duration_s, self).length_m() >= length_m
        });
        let profile = self.profile(from_ms, to_ms, length_m, duration_s)?;
        Some((Piece::between(from, [profile; 2]), from.time_s + duration_s))
    }
}

/// The shares of a piece's mixture at which it passes every obstacle up to `to`. Distance is linear
/// in the share, so each rules out one range.
fn clear_shares(piece: &Piece, to: Corner, obstacles: &[Obstacle], shares: &mut Vec<[f64; 2]>) {
    shares.clear();
    shares.push([0.0, 1.0]);
    let is_near = |it: &&Obstacle| {
        it.span_s[0] < to.time_s
            && it.span_s[1] > piece.from.time_s
            && it.span_m[0] < to.at_m
            && it.span_m[1] > piece.from.at_m
    };
    for obstacle in obstacles.iter().filter(is_near) {
        // The shares at which a margin that is linear in the share is broken. A range
        // that reaches beyond 0 or 1 is open on that side, and a reversed one is empty.
        let broken = |time_s: f64, margin_m: &dyn Fn(f64) -> f64| {
            let [a, b] = piece.profile.parts.each_ref().map(|it| {
                margin_m(piece.from.at_m + it.at(time_s - piece.from.time_s).at_m) + GRAZING_M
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
        let low = not_before[0].max(not_after[0]);
        let high = not_before[1].min(not_after[1]);
        if low >= high {
            continue;
        }
        for index in 0..shares.len() {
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

/// The start, and the corners of the obstacles that can be passed, in order of time.
fn corners(task: &Task, obstacles: &[Obstacle]) -> Vec<Corner> {
    let passable = |it: &Obstacle| {
        let ahead_of_it = Corner {
            time_s: it.span_s[0],
            at_m: it.span_m[1],
        };
        let behind_it = Corner {
            time_s: it.span_s[1],
            at_m: it.span_m[0],
        };
        [ahead_of_it, behind_it]
    };
    let mut corners: Vec<Corner> = obstacles
        .iter()
        .flat_map(passable)
        .filter(|it| it.time_s > 0.0 && (0.0..=task.length_m).contains(&it.at_m))
        .chain([Corner {
            time_s: 0.0,
            at_m: 0.0,
        }])
        .collect();
    corners.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    corners
}

/// The propagation of intervals of speed from corner to corner.
struct Search<'a> {
    task: &'a Task,
    obstacles: &'a [Obstacle],
    /// In order of time. The first is the start.
    nodes: Vec<Node>,
    best: Option<Finish>,
    /// A buffer for [`clear_shares`].
    shares: Vec<[f64; 2]>,
}

impl Search<'_> {
    /// Finds the speeds at which the next corner can be reached from the earlier ones.
    fn reach(&mut self, to: Corner) {
        let mut arrivals = Vec::new();
        for (before, node) in self.nodes.iter().enumerate() {
            let from = node.corner;
            if from.at_m > to.at_m {
                continue;
            }
            for &from_ms in &node.speeds_ms {
                let Some((profiles, to_ms)) =
                    self.task
                        .propagate(from_ms, to.at_m - from.at_m, to.time_s - from.time_s)
                else {
                    continue;
                };
                let piece = Piece::between(from, profiles);
                clear_shares(&piece, to, self.obstacles, &mut self.shares);
                arrivals.extend(self.shares.iter().map(|&shares| Arrival {
                    speeds_ms: shares.map(|share| to_ms[0] + (to_ms[1] - to_ms[0]) * share),
                    shares,
                    before,
                    piece,
                }));
            }
        }
        let speeds_ms = if self.nodes.is_empty() {
            vec![[self.task.speeds_ms[0]; 2]]
        } else {
            merged(&arrivals)
        };
        self.nodes.push(Node {
            corner: to,
            arrivals,
            speeds_ms,
        });
    }

    /// Tries to go straight to the end from a corner that has been reached.
    fn finish_from(&mut self, before: usize) {
        let node = &self.nodes[before];
        for &from_ms in &node.speeds_ms {
            let Some((piece, end_s)) = self.task.finish(node.corner, from_ms) else {
                continue;
            };
            let end = Corner {
                time_s: end_s,
                at_m: self.task.length_m,
            };
            clear_shares(&piece, end, self.obstacles, &mut self.shares);
            if !self.shares.is_empty() && self.best.is_none_or(|best| end_s < best.end_s) {
                self.best = Some(Finish {
                    before,
                    piece,
                    end_s,
                });
            }
        }
    }

    /// The pieces that lead to a finish, the last first. Each ends at the speed that the next
    /// starts with.
    fn trace_back(&self, finish: Finish) -> Option<Vec<Piece>> {
        let mut pieces = vec![finish.piece];
        let mut index = finish.before;
        while index > 0 {
            let node = &self.nodes[index];
            let speed_ms = pieces.last()?.at(node.corner.time_s).speed_ms;
            let miss_ms =
                |it: &Arrival| (it.speeds_ms[0] - speed_ms).max(speed_ms - it.speeds_ms[1]);
            let arrival = node
                .arrivals
                .iter()
                .min_by(|a, b| miss_ms(a).total_cmp(&miss_ms(b)))?;
            let [low_ms, high_ms] = arrival.speeds_ms;
            let [low_share, high_share] = arrival.shares;
            let within = ((speed_ms - low_ms) / (high_ms - low_ms).max(1e-12)).clamp(0.0, 1.0);
            let mut piece = arrival.piece;
            piece.profile.share = low_share + (high_share - low_share) * within;
            pieces.push(piece);
            index = arrival.before;
        }
        Some(pieces)
    }
}

impl Plan {
    /// `None` if there is no way.
    pub fn new(task: Task, obstacles: Vec<Obstacle>) -> Option<Self> {
        let mut search = Search {
            task: &task,
            obstacles: &obstacles,
            nodes: Vec::new(),
            best: None,
            shares: Vec::new(),
        };
        for (index, corner) in corners(&task, &obstacles).into_iter().enumerate() {
            if search.best.is_some_and(|best| best.end_s <= corner.time_s) {
                break;
            }
            search.reach(corner);
            search.finish_from(index);
        }
        let finish = search.best?;
        let pieces = search.trace_back(finish)?;
        Some(Self {
            task,
            obstacles,
            duration_s: finish.end_s,
            pieces,
        })
    }

    /// The distance and the speed at a time. After the end, they are the end's.
    pub fn at(&self, time_s: f64) -> [f64; 2] {
        let Some(piece) = self.pieces.iter().find(|it| it.from.time_s <= time_s) else {
            return [0.0, self.task.speeds_ms[0]];
        };
        let Motion { at_m, speed_ms } = piece.at(time_s);
        [at_m, speed_ms]
    }
}

/// The union of the arrivals' intervals of speed.
fn merged(arrivals: &[Arrival]) -> Vec<[f64; 2]> {
    let mut ranges: Vec<[f64; 2]> = arrivals
        .iter()
        .map(|it| [it.speeds_ms[0].min(it.speeds_ms[1]), it.speeds_ms[1]])
        .collect();
    ranges.sort_by(|a, b| a[0].total_cmp(&b[0]));
    ranges.dedup_by(|later, earlier| {
        let joins = later[0] <= earlier[1] + TOLERANCE;
        earlier[1] = earlier[1].max(if joins { later[1] } else { 0.0 });
        joins
    });
    ranges
}

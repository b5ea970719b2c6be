//! Green waves: the band of time in which a driver passes every signal of a street without
//! stopping, and the offsets that make it widest.
//!
//! The search is exhaustive, in whole seconds. Once the two bands' places in the cycle are chosen,
//! each signal's offset can be found without regard to the others.

/// Along a street, or against it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Out,
    Back,
}

impl Way {
    pub const BOTH: [Self; 2] = [Self::Out, Self::Back];
}

/// Whose band is made as wide as it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Favour {
    /// The other way gets what is left.
    One(Way),
    /// The narrower of the two.
    Both,
}

/// A time in each cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Window {
    pub from_s: f64,
    pub length_s: f64,
}

impl Window {
    pub fn later_by(self, by_s: f64) -> Self {
        Self {
            from_s: self.from_s + by_s,
            ..self
        }
    }

    /// For how long it stays open from a time on.
    fn left_s(self, time_s: f64, cycle_s: f64) -> f64 {
        if self.length_s >= cycle_s {
            return cycle_s;
        }
        (self.length_s - (time_s - self.from_s).rem_euclid(cycle_s)).max(0.0)
    }
}

/// One signal's green for each [`Way`], at an offset of 0, as the times at which a driver must
/// enter the street to meet it. There is none for a way that does not pass the signal.
pub type Greens = [Option<Window>; 2];

/// The longest time that lies in all of some windows.
pub fn band(windows: &[Window], cycle_s: f64) -> Option<Window> {
    let from = |first: &Window| Window {
        from_s: first.from_s,
        length_s: windows
            .iter()
            .map(|it| it.left_s(first.from_s, cycle_s))
            .fold(cycle_s, f64::min),
    };
    let bands = windows.iter().map(from).filter(|it| it.length_s > 0.0);
    bands.max_by(|a, b| a.length_s.total_cmp(&b.length_s))
}

#[derive(Clone, Debug, PartialEq)]
pub struct Progression {
    /// One for each signal.
    pub offsets_s: Vec<u32>,
    /// By [`Way`], to the nearest second or so.
    pub bands_s: [u32; 2],
}

/// The offsets of the widest bands. The one that leads out begins with the cycle.
pub fn widest(signals: &[Greens], cycle_s: u32, favour: Favour) -> Progression {
    let search = Search { signals, cycle_s };
    let merit = |&(_, [out_s, back_s]): &(u32, [u32; 2])| match favour {
        Favour::One(Way::Out) => (out_s, back_s),
        Favour::One(Way::Back) => (back_s, out_s),
        Favour::Both => (out_s.min(back_s), out_s + back_s),
    };
    let candidates = (0..cycle_s).flat_map(|back_from_s| {
        let pairs = search.band_pairs(back_from_s);
        pairs.map(move |bands_s| (back_from_s, bands_s))
    });
    let (back_from_s, bands_s) = candidates.max_by_key(merit).unwrap_or_default();
    let offset_s = |greens| search.centred_offset_s(greens, back_from_s, bands_s);
    Progression {
        offsets_s: signals.iter().map(offset_s).collect(),
        bands_s,
    }
}

/// The favour that serves the most drivers, given the flow each way. A band counts by its square
/// root, since each further second of it carries fewer of them.
pub fn best_favour(signals: &[Greens], cycle_s: u32, flows: [f64; 2]) -> Favour {
    let favours = [Favour::One(Way::Back), Favour::One(Way::Out), Favour::Both];
    let worths = favours.map(|favour| {
        let bands_s = widest(signals, cycle_s, favour).bands_s;
        let worth = |way: usize| flows[way] * f64::from(bands_s[way]).sqrt();
        (favour, worth(0) + worth(1))
    });
    let best = worths.into_iter().max_by(|a, b| a.1.total_cmp(&b.1));
    best.map_or(Favour::Both, |(favour, _)| favour)
}

#[derive(Clone, Copy)]
struct Search<'a> {
    signals: &'a [Greens],
    cycle_s: u32,
}

impl Search<'_> {
    /// How long a signal's greens last from the start of each band.
    fn room_s(self, greens: &Greens, offset_s: u32, back_from_s: u32) -> [u32; 2] {
        let starts_s = [0, back_from_s];
        std::array::from_fn(|way| {
            greens[way].map_or(self.cycle_s, |green| {
                let whole = Window {
                    from_s: green.from_s.round() + f64::from(offset_s),
                    ..green
                };
                whole.left_s(starts_s[way].into(), self.cycle_s.into()) as u32
            })
        })
    }

    /// Each width that the band out can have, with the widest band back that goes with it.
    fn band_pairs(self, back_from_s: u32) -> impl Iterator<Item = [u32; 2]> {
        let widths = self.cycle_s as usize + 1;
        let mut common_s = vec![Some(self.cycle_s); widths];
        for greens in self.signals {
            let mut own_s = vec![None; widths];
            for offset_s in 0..self.cycle_s {
                let [out_s, back_s] = self.room_s(greens, offset_s, back_from_s);
                own_s[out_s as usize] = own_s[out_s as usize].max(Some(back_s));
            }
            // What has room for a wider band out has room for a narrower one.
            let mut best_s = None;
            for (common_s, own_s) in common_s.iter_mut().zip(own_s).rev() {
                best_s = best_s.max(own_s);
                *common_s = best_s.min(*common_s);
            }
        }
        let pairs = (0..).zip(common_s);
        pairs.filter_map(|(out_s, back_s)| Some([out_s, back_s?]))
    }

    /// Of the offsets that let both bands through, the one that keeps them furthest from the ends
    /// of the greens, for those who are a little early or late.
    fn centred_offset_s(self, greens: &Greens, back_from_s: u32, bands_s: [u32; 2]) -> u32 {
        let margin_s = |&offset_s: &u32| {
            let room_s = self.room_s(greens, offset_s, back_from_s);
            let margins_s = (0..2).filter(|&way| bands_s[way] > 0).filter_map(|way| {
                let after_s = i64::from(room_s[way]) - i64::from(bands_s[way]);
                let before_s = greens[way]?.length_s as i64 - i64::from(room_s[way]);
                Some(after_s.min(before_s.max(0)))
            });
            margins_s.min()
        };
        (0..self.cycle_s).rev().max_by_key(margin_s).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CYCLE_S: u32 = 60;

    /// Signals with one green for both ways, at some times of travel from the first.
    fn street(travel_and_green_s: &[(f64, f64)]) -> Vec<Greens> {
        let greens = |&(travel_s, length_s): &(f64, f64)| {
            [-travel_s, travel_s].map(|from_s| Some(Window { from_s, length_s }))
        };
        travel_and_green_s.iter().map(greens).collect()
    }

    /// Counts the tenths of a second at which a driver can set out and meet every green.
    fn driven_bands_s(signals: &[Greens], offsets_s: &[u32]) -> [u32; 2] {
        [0, 1].map(|way| {
            let gets_through = |tenth: &u32| {
                signals.iter().zip(offsets_s).all(|(greens, &offset_s)| {
                    let green = greens[way].unwrap();
                    let into_s = f64::from(*tenth) / 10.0 + 0.05 - green.from_s;
                    (into_s - f64::from(offset_s)).rem_euclid(CYCLE_S.into()) < green.length_s
                })
            };
            (0..10 * CYCLE_S).filter(gets_through).count() as u32 / 10
        })
    }

    fn checked(signals: &[Greens], favour: Favour) -> Progression {
        let found = widest(signals, CYCLE_S, favour);
        assert_eq!(driven_bands_s(signals, &found.offsets_s), found.bands_s);
        found
    }

    fn after_the_first(offsets_s: &[u32]) -> Vec<u32> {
        let after = |it: &u32| (it + CYCLE_S - offsets_s[0]) % CYCLE_S;
        offsets_s.iter().map(after).collect()
    }

    #[test]
    fn a_one_way_wave_has_the_times_of_travel_for_offsets_and_the_shortest_green_for_a_band() {
        let signals = street(&[(0.0, 25.0), (17.0, 25.0), (41.0, 25.0), (70.0, 25.0)]);
        let out = checked(&signals, Favour::One(Way::Out));
        assert_eq!(after_the_first(&out.offsets_s), [0, 17, 41, 10]);
        let back = checked(&signals, Favour::One(Way::Back));
        assert_eq!(after_the_first(&back.offsets_s), [0, 43, 19, 50]);
        assert_eq!([out.bands_s[0], back.bands_s[1]], [25, 25]);
        let uneven = street(&[(0.0, 30.0), (17.0, 20.0), (41.0, 35.0)]);
        assert_eq!(checked(&uneven, Favour::One(Way::Out)).bands_s[0], 20);
    }

    #[test]
    fn signals_half_a_cycle_apart_alternate_and_give_both_ways_the_whole_green() {
        let signals = street(&[(0.0, 28.0), (30.0, 28.0), (60.0, 28.0), (90.0, 28.0)]);
        let found = checked(&signals, Favour::Both);
        assert_eq!(after_the_first(&found.offsets_s), [0, 30, 0, 30]);
        assert_eq!(found.bands_s, [28, 28]);
    }

    #[test]
    fn signals_a_quarter_of_a_cycle_apart_give_both_ways_half_the_green() {
        let signals = street(&[(0.0, 30.0), (15.0, 30.0), (30.0, 30.0), (45.0, 30.0)]);
        assert_eq!(checked(&signals, Favour::Both).bands_s, [15, 15]);
        assert_eq!(best_favour(&signals, CYCLE_S, [500.0, 450.0]), Favour::Both);
        assert_eq!(
            best_favour(&signals, CYCLE_S, [200.0, 900.0]),
            Favour::One(Way::Back)
        );
    }

    #[test]
    fn a_band_is_found_across_the_end_of_the_cycle() {
        let window = |from_s, length_s| Window { from_s, length_s };
        let greens = [window(50.0, 30.0), window(115.0, 20.0), window(7.0, 60.0)];
        assert_eq!(band(&greens, 60.0), Some(window(115.0, 20.0)));
        assert_eq!(band(&[window(0.0, 20.0), window(30.0, 20.0)], 60.0), None);
    }
}

//! Where bodies on two tracks can touch, in twelve bytes: a city has millions of these.

/// The units that spans may be counted in. The finest that holds them is used.
const UNITS_M: [f32; 4] = [1.0 / 256.0, 1.0 / 32.0, 1.0 / 2.0, 16.0];
/// For each unit, the power of two by which it exceeds the finest.
const SHIFTS: [u32; 4] = [0, 3, 7, 12];
/// A little less than 16 bits hold, which leaves room for rounding up.
const MOST_UNITS: f32 = 65_000.0;

/// Bodies can touch only while both of their centres are within the spans. Each is also clear while
/// the other's distance exceeds its own by a lead, which lets it follow the other through a merge
/// or a fork.
///
/// Figures are rounded to the safe side. The lowest bit of each lead is a bit of the unit's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConflictSpans {
    spans: [[u16; 2]; 2],
    leads: [i16; 2],
}

impl ConflictSpans {
    /// Both arrays begin with the entry for one's own track. Its lead is the one that the other
    /// must have.
    pub fn new(spans_m: [[f32; 2]; 2], leads_m: [f32; 2]) -> Self {
        let most_m = spans_m[0][1]
            .max(spans_m[1][1])
            .max(2.0 * leads_m[0].abs().max(leads_m[1].abs()));
        let unit = UNITS_M
            .iter()
            .position(|unit_m| most_m < MOST_UNITS * unit_m)
            .unwrap_or(UNITS_M.len() - 1);
        let per_m = 1.0 / UNITS_M[unit];
        Self {
            spans: spans_m
                .map(|[from_m, to_m]| [(from_m * per_m) as u16, (to_m * per_m + 0.999) as u16]),
            leads: [0, 1].map(|side| {
                ((leads_m[side] * per_m) as i16).saturating_add(2) & !1 | (unit >> side & 1) as i16
            }),
        }
    }

    /// As they are seen from the other track.
    pub fn reversed(self) -> Self {
        let [own, other] = self.spans;
        let [a, b] = self.leads;
        Self {
            spans: [other, own],
            leads: [b & !1 | a & 1, a & !1 | b & 1],
        }
    }

    fn unit(self) -> usize {
        (self.leads[0] & 1 | (self.leads[1] & 1) << 1) as usize
    }

    fn unit_m(self) -> f32 {
        UNITS_M[self.unit()]
    }

    /// 0 for one's own, and 1 for the other's.
    fn span_m(self, side: usize) -> [f32; 2] {
        self.spans[side].map(|units| f32::from(units) * self.unit_m())
    }

    fn lead_m(self, side: usize) -> f32 {
        f32::from(self.leads[side] & !1) * self.unit_m()
    }

    pub fn own_span_m(self) -> [f32; 2] {
        self.span_m(0)
    }

    pub fn other_span_m(self) -> [f32; 2] {
        self.span_m(1)
    }

    /// How far ahead the other must be, to be followed safely.
    pub fn other_lead_m(self) -> f32 {
        self.lead_m(0)
    }

    /// How far ahead one must be oneself, to be followed safely.
    pub fn own_lead_m(self) -> f32 {
        self.lead_m(1)
    }

    /// Sorts as the start of one's own span does.
    pub fn start_key(self) -> u32 {
        u32::from(self.spans[0][0]) << SHIFTS[self.unit()]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn rounding_is_slight_and_to_the_safe_side(scale in 0..5, shares: [u8; 4]) {
            let [a, b, c, d] = shares.map(|share| f32::from(share) / 255.0 * 10_f32.powi(scale));
            let spans_m = [[a, a + b], [c, c + d]];
            let leads_m = [c + d - a, a + b - c];
            let slack_m = 0.01 + 10_f32.powi(scale) / 250.0;
            let packed = ConflictSpans::new(spans_m, leads_m);
            for side in 0..2 {
                let [from_m, to_m] = packed.span_m(side);
                for more_m in [
                    spans_m[side][0] - from_m,
                    to_m - spans_m[side][1],
                    packed.lead_m(side) - leads_m[side],
                ] {
                    prop_assert!(
                        (-0.002 * packed.unit_m()..slack_m.max(3.0 * packed.unit_m()))
                            .contains(&more_m)
                    );
                }
            }
        }
    }
}

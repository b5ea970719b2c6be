//! Where bodies on two tracks can touch, in twelve bytes: a city has millions of these.

/// The units that a reach may be counted in. The finest that holds it is used.
const UNITS_M: [f32; 4] = [1.0 / 256.0, 1.0 / 32.0, 1.0 / 2.0, 16.0];
/// The same, as powers of two times the first.
const SHIFTS: [u32; 4] = [0, 3, 7, 12];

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
    /// One's own come first.
    pub fn new(spans_m: [[f32; 2]; 2], leads_m: [f32; 2]) -> Self {
        let most_m = spans_m[0][1]
            .max(spans_m[1][1])
            .max(2.0 * leads_m[0].abs().max(leads_m[1].abs()));
        let unit = UNITS_M
            .iter()
            .position(|unit_m| most_m < 65_000.0 * unit_m)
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

    /// As the other sees it.
    pub fn reversed(self) -> Self {
        let ([own, other], [a, b]) = (self.spans, self.leads);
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
    pub fn span_m(self, side: usize) -> [f32; 2] {
        self.spans[side].map(|units| f32::from(units) * self.unit_m())
    }

    /// Sorts as the start of one's own span does.
    pub fn start_key(self) -> u32 {
        u32::from(self.spans[0][0]) << SHIFTS[self.unit()]
    }

    pub fn lead_m(self, side: usize) -> f32 {
        f32::from(self.leads[side] & !1) * self.unit_m()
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
            let (spans_m, leads_m, slack_m) = (
                [[a, a + b], [c, c + d]],
                [c + d - a, a + b - c],
                0.01 + 10_f32.powi(scale) / 250.0,
            );
            let reach = ConflictSpans::new(spans_m, leads_m);
            for side in 0..2 {
                let [from_m, to_m] = reach.span_m(side);
                for more_m in [
                    spans_m[side][0] - from_m,
                    to_m - spans_m[side][1],
                    reach.lead_m(side) - leads_m[side],
                ] {
                    prop_assert!(
                        (-0.002 * reach.unit_m()..slack_m.max(3.0 * reach.unit_m()))
                            .contains(&more_m)
                    );
                }
            }
        }
    }
}

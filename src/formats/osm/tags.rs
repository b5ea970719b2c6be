//! The keys and values of one thing on a map.

const USUAL_BYTES: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Tags {
    text: String,
    /// Where each key begins, where its value does, and where that ends.
    cuts: Vec<[usize; 3]>,
}

impl Tags {
    pub fn push(&mut self, key: &str, value: &str) {
        if self.cuts.is_empty() {
            self.text.reserve(USUAL_BYTES);
        }
        let start = self.text.len();
        self.text.extend([key.trim(), value.trim()]);
        self.cuts
            .push([start, start + key.trim().len(), self.text.len()]);
    }

    fn find(&self, length: usize, matches: impl Fn(&str) -> bool) -> Option<&str> {
        let cut = self
            .cuts
            .iter()
            .find(|cut| cut[1] - cut[0] == length && matches(&self.text[cut[0]..cut[1]]))?;
        Some(&self.text[cut[1]..cut[2]])
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.find(key.len(), |own| own == key)
    }

    /// The value of the key that is `parts` with colons between them.
    pub fn joined(&self, parts: &[&str]) -> Option<&str> {
        let length = parts.iter().map(|part| part.len() + 1).sum::<usize>() - 1;
        self.find(length, |own| {
            own.split(':')
                .eq(parts.iter().flat_map(|part| part.split(':')))
        })
    }

    /// The value of the first of `keys` that is there.
    pub fn first(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|key| self.get(key))
    }

    pub fn is(&self, key: &str, values: &[&str]) -> bool {
        self.get(key).is_some_and(|value| values.contains(&value))
    }

    /// Whether the key is there and says something other than no.
    pub fn affirms(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value != "no")
    }
}

impl<K: AsRef<str>, V: AsRef<str>> FromIterator<(K, V)> for Tags {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let mut tags = Self::default();
        for (key, value) in pairs {
            tags.push(key.as_ref(), value.as_ref());
        }
        tags
    }
}

/// A number, and the unit that follows it.
pub fn quantity(text: &str) -> (Option<f64>, &str) {
    let text = text.trim();
    let (number, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !['.', ','].contains(&c))
            .unwrap_or(text.len()),
    );
    (number.replace(',', ".").parse().ok(), unit.trim())
}

/// Reads metres, or feet and inches.
pub fn length_m(text: &str) -> Option<f64> {
    const FOOT_M: f64 = 0.3048;
    match quantity(text) {
        (number, "" | "m") => number,
        (number, "cm") => Some(number? / 100.0),
        (number, "ft") => Some(number? * FOOT_M),
        (number, unit) => {
            Some((number? + quantity(unit.strip_prefix('\'')?).0.unwrap_or(0.0) / 12.0) * FOOT_M)
        }
    }
}

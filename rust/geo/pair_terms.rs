//! What a fitted model adds to the plain decay: terms that depend on both zone and place.

/// A division of zones and places into districts. A negative code is in no district.
#[derive(Clone, Debug)]
pub struct Districts {
    /// Each zone's district.
    pub zones: Vec<i64>,
    /// Each place's district.
    pub places: Vec<i64>,
}

impl Districts {
    /// Whether a zone and a place lie in one district.
    #[inline]
    pub fn shared(&self, zone: usize, place: usize) -> bool {
        self.zones[zone] >= 0 && self.zones[zone] == self.places[place]
    }
}

/// Decay that differs by place, and gains from sharing a district.
#[derive(Clone, Debug)]
pub struct PairTerms {
    /// Each place's beta over the common one; above zero.
    pub decay_factors: Vec<f64>,
    /// Each division, with the utility of sharing one of its districts.
    pub districts: Vec<(Districts, f64)>,
}

impl PairTerms {
    /// The utility of a pair whose place has this `level`, from its utility under the plain decay.
    pub(super) fn adjust(&self, zone: usize, place: usize, level: f64, plain: f64) -> f64 {
        let shared = self.districts.iter().filter(|(districts, _)| districts.shared(zone, place));
        level + (plain - level) * self.decay_factors[place] + shared.map(|pair| pair.1).sum::<f64>()
    }
}

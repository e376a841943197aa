//! How utility falls with distance.

/// Utility is log(attractiveness) − beta · d, or − beta · log d under power decay.
#[derive(Clone, Copy, Debug)]
pub struct Decay {
    /// The fall in utility per unit of distance, or of its logarithm.
    pub beta: f64,
    /// Whether the logarithm of the distance counts.
    pub power: bool,
    /// Shorter distances count as this.
    pub min_distance: f64,
    /// Longer distances are out of reach. Infinite for no limit.
    pub cutoff: f64,
}

impl Decay {
    /// The utility: −∞ out of reach, and +∞ at zero distance under power decay.
    #[inline(always)]
    pub fn utility(&self, distance: f64, log_attractiveness: f64) -> f64 {
        if distance > self.cutoff {
            return f64::NEG_INFINITY;
        }
        let distance = distance.max(self.min_distance);
        log_attractiveness - self.beta * if self.power { distance.ln() } else { distance }
    }

    /// Turns a row of distances into utilities.
    #[inline(always)]
    pub(super) fn apply(&self, values: &mut [f64], log_attractiveness: &[f64]) {
        let pairs = values.iter_mut().zip(log_attractiveness);
        // With a constant `power` the second loop has no call in it, and vectorises.
        if self.power {
            for (value, &level) in pairs {
                *value = self.utility(*value, level);
            }
        } else {
            let linear = Self { power: false, ..*self };
            for (value, &level) in pairs {
                *value = linear.utility(*value, level);
            }
        }
    }
}

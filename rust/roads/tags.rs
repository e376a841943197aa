//! An element's tags, and the values in them that need parsing.

const KM_PER_MILE: f64 = 1.609_344;
const KM_PER_NAUTICAL_MILE: f64 = 1.852;

/// Keys with their values. There are few, so a scan beats a hash.
#[derive(Default)]
pub struct Tags<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Tags<'a> {
    /// Replaces the tags by `pairs` of positions in `strings`.
    pub fn fill(&mut self, strings: &[&'a str], pairs: impl Iterator<Item = (u32, u32)>) {
        let text = |at: u32| strings.get(at as usize).copied().unwrap_or("");
        self.0.clear();
        self.0.extend(pairs.map(|(key, value)| (text(key), text(value))));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value, or "" where the key is absent.
    pub fn get(&self, key: &str) -> &'a str {
        self.0.iter().find(|tag| tag.0 == key).map_or("", |tag| tag.1)
    }

    /// The value of the first of `keys` that is present.
    pub fn first(&self, keys: &[&str]) -> &'a str {
        keys.iter().map(|key| self.get(key)).find(|value| !value.is_empty()).unwrap_or("")
    }

    /// Whether the key is present and not denied.
    pub fn is_set(&self, key: &str) -> bool {
        !matches!(self.get(key), "" | "no" | "false" | "0")
    }
}

/// A speed limit in km/h. A code such as `DE:urban` gets the limit that is usual for its kind.
pub fn speed_limit(value: &str) -> Option<f64> {
    let value = value.split([';', '|']).next()?.trim();
    let digits = value.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(value.len());
    if let Ok(number) = value[..digits].parse::<f64>() {
        let unit = match value[digits..].trim() {
            "" | "km/h" | "kmh" | "kph" => 1.0,
            "mph" => KM_PER_MILE,
            "knots" => KM_PER_NAUTICAL_MILE,
            _ => return None,
        };
        return Some(number * unit).filter(|limit| (1.0..=200.0).contains(limit));
    }
    let kind = value.rsplit(':').next()?;
    let zone = || kind.trim_start_matches("zone").parse().ok().filter(|n| (5.0..=70.0).contains(n));
    match kind {
        "walk" | "living_street" => Some(10.0),
        "bicycle_road" => Some(30.0),
        "urban" | "nsl_restricted" => Some(50.0),
        "rural" | "nsl_single" => Some(90.0),
        "trunk" | "expressway" | "nsl_dual" => Some(110.0),
        "motorway" | "none" => Some(130.0),
        _ if value.starts_with("GB:") || value.starts_with("UK:") => Some(zone()? * KM_PER_MILE),
        _ => zone(),
    }
}

/// The seconds in `MM`, `HH:MM`, `HH:MM:SS` or ISO 8601's `PT1H30M`.
pub fn duration(value: &str) -> Option<f64> {
    let number = |text: &str| text.trim().parse::<f64>().ok().filter(|&number| number >= 0.0);
    let mut seconds = 0.0;
    if let Some(period) = value.strip_prefix('P') {
        let (days, mut time) = period.split_once('T').unwrap_or((period, ""));
        if !days.is_empty() {
            seconds += 86_400.0 * number(days.strip_suffix('D')?)?;
        }
        for (letter, unit) in [('H', 3600.0), ('M', 60.0), ('S', 1.0)] {
            if let Some((count, rest)) = time.split_once(letter) {
                seconds += unit * number(count)?;
                time = rest;
            }
        }
    } else {
        let parts: Vec<f64> = value.split(':').map(number).collect::<Option<_>>()?;
        seconds = match parts[..] {
            [minutes] => 60.0 * minutes,
            [hours, minutes] => 3600.0 * hours + 60.0 * minutes,
            [hours, minutes, rest] => 3600.0 * hours + 60.0 * minutes + rest,
            _ => return None,
        };
    }
    (seconds > 0.0 && seconds.is_finite()).then_some(seconds)
}

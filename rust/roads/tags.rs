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

    pub fn iter(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.iter().copied()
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

/// The seconds in `MM`, `HH:MM`, `HH:MM:SS`, ISO 8601's `PT1H30M`, or words such as `1 h 30 min`.
/// Of a list the first counts, and of a range such as `5-10 min` the longer.
pub fn duration(value: &str) -> Option<f64> {
    let first = value.split(';').next()?.to_lowercase().replace(',', ".");
    let text = match first.split_once(['-', '–']) {
        Some((shorter, longer)) if !shorter.trim().is_empty() => longer,
        Some(_) => return None,
        None => &first,
    };
    // ISO 8601 marks the start with P and the time of day with T. Words such as `about` go too.
    let mut rest = text.trim_start_matches(|c: char| !c.is_ascii_digit());
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.' || c == ':';
    let (mut seconds, mut last_unit) = (0.0, None);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(|c| !is_in_number(c)).unwrap_or(rest.len()));
        let word_end = after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len());
        let word = after[..word_end].trim_matches([' ', '.']);
        let parts: Vec<f64> = number.split(':').map(|n| n.parse().ok()).collect::<Option<_>>()?;
        let unit = match word {
            "" if parts.len() > 1 => 3600.0,
            // A bare number is minutes, or the next smaller unit, as in `1h30`.
            "" => last_unit.map_or(60.0, |unit: f64| unit / 60.0),
            _ => unit_seconds(word)?,
        };
        // `0:05 min` is as often five minutes as five seconds, and no crossing takes seconds.
        let unit = if parts.len() > 1 && parts[0] == 0.0 { 3600.0 } else { unit };
        if parts.len() > 3 {
            return None;
        }
        seconds += unit * parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0);
        (rest, last_unit) = (&after[word_end..], Some(unit));
    }
    (seconds > 0.0 && seconds.is_finite()).then_some(seconds)
}

fn unit_seconds(word: &str) -> Option<f64> {
    let starts = |stems: &[&str]| stems.iter().any(|stem| word.starts_with(stem));
    match word {
        "d" | "dt" | "day" | "days" => Some(86_400.0),
        _ if word == "h" || starts(&["hr", "hour", "hora", "heure", "std", "stund"]) => {
            Some(3600.0)
        }
        _ if matches!(word, "m" | "mn" | "'") || starts(&["min"]) => Some(60.0),
        _ if word == "s" || starts(&["sec", "sek"]) => Some(1.0),
        _ => None,
    }
}

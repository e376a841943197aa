//! A borrowed matrix of log utilities.

/// Past this, rounding swamps the differences that decide a choice.
pub const LARGEST_UTILITY: f64 = 1e15;

/// Zones by sites. −∞ is out of reach.
#[derive(Clone, Copy)]
pub enum Utility<'a> {
    /// One row after another.
    Dense {
        /// The entries.
        values: &'a [f64],
        /// The numbers of rows and columns.
        shape: (usize, usize),
    },
    /// Compressed rows; a missing entry is out of reach.
    Sparse {
        /// Where each row starts, and the last one ends.
        starts: &'a [i64],
        /// The column of each entry, rising within a row.
        columns: &'a [i32],
        /// The entries.
        values: &'a [f64],
        /// The number of columns.
        width: usize,
    },
}

/// An entry that is NaN or too large.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BadUtility {
    /// Its row.
    pub zone: usize,
    /// Its column.
    pub site: usize,
    /// The entry.
    pub value: f64,
}

impl<'a> Utility<'a> {
    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        match *self {
            Self::Dense { shape, .. } => shape,
            Self::Sparse { starts, width, .. } => (starts.len() - 1, width),
        }
    }

    /// The number of stored entries.
    pub fn entries(&self) -> usize {
        let (Self::Dense { values, .. } | Self::Sparse { values, .. }) = self;
        values.len()
    }

    /// One row's columns (none are listed for a dense matrix) and entries.
    #[inline]
    pub fn row(&self, zone: usize) -> (&'a [i32], &'a [f64]) {
        match *self {
            Self::Dense { values, shape } => (&[], &values[zone * shape.1..][..shape.1]),
            Self::Sparse { starts, columns, values, .. } => {
                let range = starts[zone] as usize..starts[zone + 1] as usize;
                (&columns[range.clone()], &values[range])
            }
        }
    }

    /// Checks every entry.
    ///
    /// # Errors
    /// The first entry that is NaN or too large.
    pub fn check(&self) -> Result<(), BadUtility> {
        let bad = |value: &f64| value.is_nan() || *value > LARGEST_UTILITY;
        let found = (0..self.shape().0).find_map(|zone| {
            let (columns, values) = self.row(zone);
            let at = values.iter().position(bad)?;
            let site = columns.get(at).map_or(at, |&column| column as usize);
            Some(BadUtility { zone, site, value: values[at] })
        });
        found.map_or(Ok(()), Err)
    }

    /// log Σ eᵛ for each row.
    ///
    /// # Errors
    /// The first entry that is NaN or too large.
    pub fn log_totals(&self) -> Result<Vec<f64>, BadUtility> {
        self.check()?;
        let total = |zone| {
            let (_, values) = self.row(zone);
            let top = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            if values.len() == 1 || top == f64::NEG_INFINITY {
                return top;
            }
            top + values.iter().map(|value| (value - top).exp()).sum::<f64>().ln()
        };
        Ok(super::sharing::map(0..self.shape().0, 4096, total))
    }
}

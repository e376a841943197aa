//! Each zone's sites from the best down, sorted only as far as the search reads them.

use super::tuning::FIRST_LENGTH;
use super::values::{Entry, Values};
use crate::control::Control;
use crate::problem::Fix;

/// The lists of all zones that matter.
pub struct Rankings<'a> {
    values: &'a dyn Values,
    /// What `values` calls each zone.
    keys: Vec<usize>,
    lists: Vec<Vec<Entry>>,
    /// Which sites are listed.
    listed: Vec<bool>,
}

impl<'a> Rankings<'a> {
    /// Of the sites that are not closed, of which at most `limit` open. None if time ran out.
    pub fn new(
        values: &'a dyn Values,
        fixes: &[Fix],
        limit: usize,
        control: &Control,
    ) -> Option<Self> {
        let listed: Vec<_> = fixes.iter().map(|&fix| fix != Fix::Closed).collect();
        // A zone's first open site is expected about this far down its list.
        let spacing = listed.iter().filter(|&&is| is).count() / limit.max(1);
        let length = FIRST_LENGTH.max(spacing);
        let (keys, lists) = values.lists(&listed, length, control)?.into_iter().unzip();
        Some(Self { values, keys, lists, listed })
    }

    /// The number of zones.
    pub fn zones(&self) -> usize {
        self.lists.len()
    }

    /// What the [`Values`] call a zone.
    pub fn key(&self, zone: usize) -> usize {
        self.keys[zone]
    }

    /// The null site's number, which is the count of real sites.
    pub fn null_site(&self) -> usize {
        self.listed.len()
    }

    /// The null site's value to a zone.
    pub fn unserved(&self, zone: usize) -> f64 {
        self.values.unserved(self.keys[zone])
    }

    /// Whether `site` is in the lists.
    pub fn has(&self, site: usize) -> bool {
        self.listed[site]
    }

    /// As much of a zone's list as has been sorted.
    #[inline]
    pub fn list(&self, zone: usize) -> &[Entry] {
        &self.lists[zone]
    }

    /// A zone's entry at `rank`, which must follow no null site and skip no entry.
    #[inline]
    pub fn entry(&mut self, zone: usize, rank: usize) -> Entry {
        if rank >= self.lists[zone].len() {
            self.lengthen(zone);
        }
        self.lists[zone][rank]
    }

    /// The first rank from `start` on whose entry is `wanted`. The null site's must be.
    #[inline]
    pub fn find(
        &mut self,
        zone: usize,
        mut start: usize,
        wanted: impl Fn(&Entry) -> bool,
    ) -> usize {
        loop {
            if let Some(at) = self.lists[zone][start..].iter().position(&wanted) {
                return start + at;
            }
            start = self.lists[zone].len();
            self.lengthen(zone);
        }
    }

    /// The first rank whose entry is worth at most `level`, or else the null site's.
    pub fn depth(&mut self, zone: usize, level: f64) -> usize {
        let null = self.null_site();
        let above = |entry: &Entry| entry.value > level && entry.site != null;
        while self.lists[zone].last().is_none_or(above) {
            self.lengthen(zone);
        }
        self.lists[zone].partition_point(above)
    }

    /// Drops the sites that are closed, but for those `kept`, if that shortens the lists by a
    /// good part. All ranks then change. Returns whether it did.
    pub fn drop_closed(&mut self, fixes: &[Fix], kept: &[usize]) -> bool {
        let mut listed: Vec<_> = fixes.iter().map(|&fix| fix != Fix::Closed).collect();
        for &site in kept {
            listed[site] = true;
        }
        listed.iter_mut().zip(&self.listed).for_each(|(now, before)| *now &= before);
        let count = |listed: &[bool]| listed.iter().filter(|&&is| is).count();
        if 10 * count(&listed) >= 9 * count(&self.listed) {
            return false;
        }
        self.listed = listed;
        for zone in 0..self.zones() {
            self.lists[zone].retain(|entry| self.listed.get(entry.site).is_none_or(|&is| is));
            self.lists[zone].shrink_to_fit();
            if self.lists[zone].is_empty() {
                self.lengthen(zone);
            }
        }
        true
    }

    #[cold]
    fn lengthen(&mut self, zone: usize) {
        let length = FIRST_LENGTH.max(3 * self.lists[zone].len());
        self.lists[zone] = self.values.list(self.keys[zone], &self.listed, length);
    }
}

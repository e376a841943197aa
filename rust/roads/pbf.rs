//! One parallel pass over a PBF file.

use std::fs::File;
use std::io::BufReader;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use osmpbf::{Blob, BlobReader, BlobType, Element, RelMemberType, Relation, Way};
use rayon::prelude::*;

use super::geometry::Location;
use super::job::{Fault, Job, Stage};
use super::tags::Tags;

/// Every node's location is held, at 16 bytes each.
const MOST_NODES: usize = 100_000_000;
/// Blocks decoded between two looks at the interrupt flag, for each thread.
const BLOCKS_PER_THREAD: usize = 8;

/// Keeps what it wants of one block's elements.
pub trait Collector: Send {
    /// Only nodes with tags are shown.
    fn node(&mut self, id: i64, location: Location, tags: &Tags);
    fn way(&mut self, way: &Way, tags: &Tags);
    fn relation(&mut self, relation: &Relation, tags: &Tags);
    /// Adds what was kept of a later block.
    fn append(&mut self, later: Self);
}

/// Every node's location, in the order of the ids.
pub struct Nodes(Vec<(i64, Location)>);

impl Nodes {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn location(&self, node: u32) -> Location {
        self.0[node as usize].1
    }

    /// The node's position. A clipped extract lacks some nodes of its ways.
    pub fn find(&self, id: i64) -> Option<u32> {
        self.0.binary_search_by_key(&id, |node| node.0).ok().map(|at| at as u32)
    }

    /// The same for a way's nodes, which mostly follow each other in the file.
    pub fn find_all<'a>(&'a self, ids: &'a [i64]) -> impl Iterator<Item = Option<u32>> + 'a {
        let mut next = 0;
        ids.iter().map(move |&id| {
            let follows = self.0.get(next as usize).is_some_and(|node| node.0 == id);
            let found = if follows { Some(next) } else { self.find(id) };
            next = found.map_or(0, |at| at + 1);
            found
        })
    }
}

/// The ids of a relation's members of one kind and role.
pub fn members(relation: &Relation, kind: &RelMemberType, role: &str) -> Vec<i64> {
    let all = relation.members();
    let wanted = all.filter(|one| one.member_type == *kind && one.role().is_ok_and(|r| r == role));
    wanted.map(|member| member.member_id).collect()
}

/// Shows each block to a `fresh` collector, and joins those in the file's order.
pub fn read<C: Collector>(
    path: &Path,
    job: Job,
    fresh: impl Fn() -> C + Sync,
) -> Result<(Nodes, C), Fault> {
    job.begin(Stage::Reading, count_blocks(path)?);
    let mut blobs = open(path)?.0;
    let (mut nodes, mut kept) = (Vec::new(), fresh());
    loop {
        let some = blobs.by_ref().take(BLOCKS_PER_THREAD * rayon::current_num_threads());
        let some: Vec<Blob> = some.collect::<Result<_, _>>().map_err(|_| Fault::Damaged)?;
        if some.is_empty() {
            break;
        }
        let decoded = some.par_iter().map(|blob| {
            // The decoder panics on some values that the format does not allow.
            catch_unwind(AssertUnwindSafe(|| decode(blob, fresh()))).unwrap_or(Err(Fault::Damaged))
        });
        for block in decoded.collect::<Vec<_>>() {
            let (locations, collector) = block?;
            nodes.extend(locations.0);
            kept.append(collector);
        }
        if nodes.len() > MOST_NODES {
            return Err(Fault::TooManyNodes(MOST_NODES));
        }
        job.advance(some.len())?;
    }
    if !nodes.is_sorted_by(|a, b| a.0 < b.0) {
        nodes.par_sort_unstable();
        nodes.dedup_by_key(|node| node.0);
    }
    Ok((Nodes(nodes), kept))
}

fn open(path: &Path) -> Result<(BlobReader<BufReader<File>>, u64), Fault> {
    let unreadable = |error: &dyn std::error::Error| Fault::Unreadable(error.to_string());
    let file = File::open(path).map_err(|error| unreadable(&error))?;
    let bytes = file.metadata().map_err(|error| unreadable(&error))?.len();
    let reader = BlobReader::new_seekable(BufReader::new(file));
    Ok((reader.map_err(|error| unreadable(&error))?, bytes))
}

/// Skips from block to block, so that a download that broke off is refused before any decoding.
fn count_blocks(path: &Path) -> Result<usize, Fault> {
    let (mut reader, bytes) = open(path)?;
    let (mut count, mut end) = (0, 0);
    while let Some(next) = reader.next_header_skip_blob() {
        match next {
            Ok((header, _)) if count == 0 && header.blob_type() != BlobType::OsmHeader => break,
            Ok((header, _)) if header.get_blob_size() >= 0 => count += 1,
            _ => break,
        }
        end = reader.seek_raw(std::io::SeekFrom::Current(0)).map_err(|_| Fault::Damaged)?;
    }
    match count {
        0 => Err(Fault::WrongFormat),
        _ if end == bytes => Ok(count),
        _ => Err(Fault::Damaged),
    }
}

fn decode<C: Collector>(blob: &Blob, mut collector: C) -> Result<(Nodes, C), Fault> {
    let mut nodes = Vec::new();
    match blob.get_type() {
        BlobType::OsmHeader => check_features(blob)?,
        // The format lets a reader skip other blocks, but skipping data would lose roads.
        BlobType::Unknown(name) if is_spoilt_data_name(name) => return Err(Fault::Damaged),
        BlobType::Unknown(_) => {}
        BlobType::OsmData => {
            let block = blob.to_primitiveblock().map_err(|error| match error.kind() {
                osmpbf::ErrorKind::Blob(osmpbf::BlobError::Empty) => other_compression(),
                _ => Fault::Damaged,
            })?;
            let table = block.raw_stringtable().iter();
            let strings: Vec<&str> = table.map(|text| str::from_utf8(text).unwrap_or("")).collect();
            let mut tags = Tags::default();
            block.for_each_element(|element| {
                let (id, location) = match element {
                    Element::DenseNode(node) => {
                        let pairs = node.raw_tags().map(|(k, v)| (k as u32, v as u32));
                        tags.fill(&strings, pairs);
                        (node.id(), [node.decimicro_lon(), node.decimicro_lat()])
                    }
                    Element::Node(node) => {
                        tags.fill(&strings, node.raw_tags());
                        (node.id(), [node.decimicro_lon(), node.decimicro_lat()])
                    }
                    Element::Way(way) => {
                        // Some files keep the locations in the ways, and drop the bare nodes.
                        let inline = way.node_locations();
                        let inline = inline.map(|at| [at.decimicro_lon(), at.decimicro_lat()]);
                        nodes.extend(way.refs().zip(inline).filter(|node| is_on_earth(node.1)));
                        tags.fill(&strings, way.raw_tags());
                        return collector.way(&way, &tags);
                    }
                    Element::Relation(relation) => {
                        tags.fill(&strings, relation.raw_tags());
                        return collector.relation(&relation, &tags);
                    }
                };
                if is_on_earth(location) {
                    nodes.push((id, location));
                    if !tags.is_empty() {
                        collector.node(id, location, &tags);
                    }
                }
            });
        }
    }
    Ok((Nodes(nodes), collector))
}

/// No checksum covers a block's name.
fn is_spoilt_data_name(name: &str) -> bool {
    let proper = "OSMData";
    name.len() == proper.len()
        && name.bytes().zip(proper.bytes()).filter(|(found, due)| found != due).count() <= 2
}

/// Writers mark an unknown location by a value out of range.
fn is_on_earth([longitude, latitude]: Location) -> bool {
    longitude.unsigned_abs() <= 1_800_000_000 && latitude.unsigned_abs() <= 900_000_000
}

fn other_compression() -> Fault {
    Fault::Unsupported("a compression other than zlib".into())
}

fn check_features(blob: &Blob) -> Result<(), Fault> {
    let header = blob.to_headerblock().map_err(|error| match error.kind() {
        osmpbf::ErrorKind::Blob(osmpbf::BlobError::Empty) => other_compression(),
        _ => Fault::Damaged,
    })?;
    let known = ["OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"];
    let unknown = header.required_features().iter().find(|name| !known.contains(&name.as_str()));
    unknown.map_or(Ok(()), |name| Err(Fault::Unsupported(name.clone())))
}

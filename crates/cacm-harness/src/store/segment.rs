//! The bytes of one journal segment: a sequence of records, each of which stands alone.
//!
//! A record is `CJ\xC4`, a version byte, the payload's length, the payload's CRC-32, a CRC-32 of
//! those 12 bytes, and the payload. Numbers are 4 bytes, little-endian. The payload is the job's
//! key and then [`JobResult::to_bytes`]. Version 2 added the result's details, and
//! compresses long plans.

use std::io::{self, BufReader, ErrorKind, Read, Seek};
use std::ops::Range;

use crate::job::{JobKey, JobResult};

const MAGIC: [u8; 3] = *b"CJ\xC4";
const VERSION: u8 = 2;
const HEADER: usize = 16;

/// Appends the record of a result, which is given as [`JobResult::to_bytes`].
pub fn encode(key: &JobKey, result: &[u8], out: &mut Vec<u8>) {
    let start = out.len();
    out.extend(MAGIC);
    out.push(VERSION);
    out.extend(((key.len() + result.len()) as u32).to_le_bytes());
    // The two checksums are filled in below.
    out.extend([0; 8]);
    out.extend_from_slice(key);
    out.extend_from_slice(result);
    let (header, payload) = out[start..].split_at_mut(HEADER);
    header[8..12].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
    let checksum = crc32fast::hash(&header[..12]);
    header[12..].copy_from_slice(&checksum.to_le_bytes());
}

/// The content of a whole, sound record.
pub fn decode(record: &[u8]) -> Option<(JobKey, JobResult)> {
    let (header, payload) = record.split_first_chunk()?;
    Header::parse(header)
        .filter(|header| header.version <= VERSION && header.checksum == crc32fast::hash(payload))?;
    let (key, result) = payload.split_first_chunk()?;
    Some((*key, JobResult::from_bytes(result)?))
}

struct Header {
    version: u8,
    length: u64,
    checksum: u32,
}

impl Header {
    fn parse(bytes: &[u8; HEADER]) -> Option<Header> {
        let number = |index: usize| u32::from_le_bytes(bytes.as_chunks().0[index]);
        let sound = bytes.starts_with(&MAGIC) && number(3) == crc32fast::hash(&bytes[..12]);
        sound.then(|| Header { version: bytes[3], length: number(1).into(), checksum: number(2) })
    }
}

/// Hands each sound record and its bytes' range to `visit`. Returns the ranges that hold none.
pub fn scan(
    source: impl Read + Seek,
    length: u64,
    mut visit: impl FnMut(JobKey, JobResult, Range<u64>),
) -> io::Result<Vec<Range<u64>>> {
    let mut reader = BufReader::with_capacity(1 << 20, source);
    let (mut damage, mut record) = (Vec::new(), Vec::new());
    let (mut start, mut sound_until) = (0, 0);
    while start + HEADER as u64 <= length {
        let mut bytes = [0; HEADER];
        reader.read_exact(&mut bytes)?;
        record.clear();
        record.extend(bytes);
        let header = Header::parse(&bytes);
        if header.as_ref().is_some_and(|header| header.version > VERSION) {
            return Err(io::Error::new(ErrorKind::InvalidData, "a newer release wrote it"));
        }
        let header = header.filter(|header| start + HEADER as u64 + header.length <= length);
        if let Some(header) = &header {
            reader.by_ref().take(header.length).read_to_end(&mut record)?;
        }
        if let Some((key, result)) = header.and_then(|_| decode(&record)) {
            damage.extend((sound_until < start).then_some(sound_until..start));
            sound_until = start + record.len() as u64;
            visit(key, result, start..sound_until);
            start = sound_until;
        } else {
            // Bytes may have gone missing, so the next record can start anywhere.
            reader.seek_relative(1 - record.len() as i64)?;
            start += 1;
        }
    }
    damage.extend((sound_until < length).then_some(sound_until..length));
    Ok(damage)
}

#[cfg(test)]
mod tests {
    use dmlulsp::Rng;

    use super::*;

    fn encode(key: &JobKey, result: &JobResult) -> Vec<u8> {
        let mut record = Vec::new();
        super::encode(key, &result.to_bytes(), &mut record);
        record
    }

    fn records(rng: &mut Rng) -> Vec<(JobKey, JobResult)> {
        let result = |rng: &mut Rng| JobResult {
            solutions: rng.bits(),
            plan: Some((0..rng.below(200)).map(|_| rng.bits() as u8).collect()),
            ..JobResult::default()
        };
        (0..20).map(|k| ([k; 32], result(rng))).collect()
    }

    #[test]
    fn damage_costs_only_the_records_that_it_touches() {
        for seed in 0..3000 {
            let mut rng = Rng::new(seed);
            let written = records(&mut rng);
            let encoded: Vec<Vec<u8>> = written.iter().map(|(key, result)| encode(key, result)).collect();
            let clean = encoded.concat();
            let start = rng.below(clean.len());
            let end = if seed % 5 == 0 { clean.len() } else { (start + rng.below(400)).min(clean.len()) };
            let filling: Vec<u8> = match rng.below(3) {
                0 => Vec::new(),
                1 => vec![0; end - start],
                _ => (0..rng.below(400)).map(|_| rng.bits() as u8).collect(),
            };
            let bytes = [&clean[..start], &filling, &clean[end..]].concat();

            let mut read = Vec::new();
            let damage =
                scan(io::Cursor::new(&bytes), bytes.len() as u64, |key, result, _| read.push((key, result)))
                    .unwrap();
            let intact: Vec<usize> =
                (0..20).filter(|&k| bytes.windows(encoded[k].len()).any(|w| w == encoded[k])).collect();
            assert_eq!(read, intact.iter().map(|&k| written[k].clone()).collect::<Vec<_>>(), "seed {seed}");
            let reported: u64 = damage.iter().map(|range| range.end - range.start).sum();
            assert_eq!(
                reported as usize + intact.iter().map(|&k| encoded[k].len()).sum::<usize>(),
                bytes.len()
            );
        }
    }

    #[test]
    fn a_sound_frame_around_any_payload_causes_no_panic() {
        let mut rng = Rng::new(1);
        let mut refused = 0;
        for (key, result) in records(&mut rng).iter().cycle().take(20_000) {
            let mut record = encode(key, result);
            let spot = HEADER + 32 + rng.below(record.len() - HEADER - 32);
            record[spot] = rng.bits() as u8;
            let checksum = crc32fast::hash(&record[HEADER..]);
            record[8..12].copy_from_slice(&checksum.to_le_bytes());
            reseal(&mut record);
            refused += usize::from(decode(&record).is_none());
        }
        assert!(refused > 0);
    }

    #[test]
    fn a_later_version_is_refused_and_not_taken_for_damage() {
        let mut record = encode(&[0; 32], &JobResult::default());
        record[3] = VERSION + 1;
        reseal(&mut record);
        let error = scan(io::Cursor::new(&record), record.len() as u64, |_, _, _| {}).unwrap_err();
        assert!(error.to_string().contains("newer release"));
    }

    fn reseal(record: &mut [u8]) {
        let checksum = crc32fast::hash(&record[..12]);
        record[12..HEADER].copy_from_slice(&checksum.to_le_bytes());
    }
}

//! A search of a file's bytes for the file reader. R would take as long as parsing the file does.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use memchr::{memchr, memmem};
use ppd_core::exec::{chunks, Exec};
use ppd_core::{Error, Result};

/// A piece stays in the cache while every pattern is looked for.
const PIECE: usize = 1 << 17;
const TASK: usize = 32 * PIECE;

/// For each pattern, whether the file holds it.
pub fn holds(path: &str, patterns: &[&[u8]], exec: &Exec) -> Result<Vec<bool>> {
    let unreadable = |_| Error::Unreadable;
    let tasks = chunks(0..std::fs::metadata(path).map_err(unreadable)?.len() as usize, TASK);
    let overlap = patterns.iter().map(|pattern| pattern.len()).max().unwrap_or(0);
    let first_bytes: BTreeSet<u8> = patterns.iter().filter_map(|p| p.first().copied()).collect();
    let search = |task: usize| -> std::io::Result<Vec<bool>> {
        let (mut file, mut found) = (File::open(path)?, vec![false; patterns.len()]);
        let mut bytes = Vec::with_capacity(PIECE + overlap + 1);
        for piece in chunks(tasks[task].clone(), PIECE) {
            bytes.clear();
            file.seek(SeekFrom::Start(piece.start as u64))?;
            file.by_ref().take((piece.len() + overlap) as u64).read_to_end(&mut bytes)?;
            // The patterns share their first bytes, which a piece of numbers does not hold.
            if first_bytes.iter().all(|&byte| memchr(byte, &bytes).is_none()) {
                continue;
            }
            for (found, pattern) in found.iter_mut().zip(patterns) {
                *found |= memmem::find(&bytes, pattern).is_some();
            }
        }
        Ok(found)
    };
    let found =
        exec.map("Checking the file", tasks.len(), |task| search(task).map_err(unreadable))?;
    Ok((0..patterns.len()).map(|k| found.iter().any(|task| task[k])).collect())
}

//! Files that are not text as they stand: gzip is unpacked, and the rest are refused by name.

use anyhow::{Context, Result, bail, ensure};
use std::io::Read;

const GZIP: &[u8] = b"\x1f\x8b";

/// Where the signature stands, the signature, what it marks, and the remedy.
const SIGNATURES: [(usize, &[u8], &str, &str); 14] = [
    (4, b"1AY&SY", "compressed with bzip2", "unpack it with bunzip2, or pipe it in with bzcat"),
    (0, b"\xfd7zXZ\0", "compressed with xz", "unpack it with unxz, or pipe it in with xzcat"),
    (
        0,
        b"\x28\xb5\x2f\xfd",
        "compressed with zstd",
        "unpack it with unzstd, or pipe it in with zstdcat",
    ),
    (
        0,
        b"\x04\x22\x4d\x18",
        "compressed with lz4",
        "unpack it with unlz4, or pipe it in with lz4cat",
    ),
    (0, GZIP, "compressed with gzip twice", "unpack it once with gunzip"),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7z archive", "unpack it with 7z x"),
    (257, b"ustar", "a tar archive", "unpack it with tar xf"),
    (0, b"PK\x03\x04", "a workbook or a zip archive", "save it as CSV, or unpack it with unzip"),
    (0, b"\xd0\xcf\x11\xe0", "an Excel workbook", "save it as CSV"),
    (0, b"\x93NUMPY", "a NumPy array", "convert it with np.savetxt(\"out.txt\", np.load(FILE))"),
    (
        0,
        b"PAR1\x15",
        "a Parquet table",
        "convert it with pd.read_parquet(FILE).to_csv(\"out.csv\")",
    ),
    (0, b"\x80\x04\x95", "a Python pickle", "load it in Python, and save it as text"),
    (0, b"\x80\x05\x95", "a Python pickle", "load it in Python, and save it as text"),
    (0, b"X\n\0\0\0", "saved by R", "load it in R, and save it with write.csv"),
];

/// What `bytes` hold, of at most `limit` bytes.
pub fn unpack(mut bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>> {
    if bytes.starts_with(GZIP) {
        let packed = std::mem::take(&mut bytes);
        let mut source = flate2::read::MultiGzDecoder::new(&packed[..]).take(limit + 1);
        source.read_to_end(&mut bytes).context("its gzip is damaged or cut short")?;
        ensure!(
            bytes.len() as u64 <= limit,
            "unpacked, it is over the limit of {} MiB",
            limit >> 20
        );
    }
    for (offset, signature, what, remedy) in SIGNATURES {
        if bytes.get(offset..).is_some_and(|it| it.starts_with(signature))
            && (offset < 257 || bytes.contains(&0))
        {
            bail!("it is {what}; {remedy}");
        }
    }
    Ok(bytes)
}

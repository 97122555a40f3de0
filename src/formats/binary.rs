//! Names the files that are not text by their first bytes, each with a way to its graph.

use crate::{Result, refuse};

/// Enough for the mark of a tar archive.
pub(super) const MARK_BYTES: usize = 265;

const UNPACK: &str = "unpack it first";
const AS_RASTER: &str = "load it as an array, and pass that to ohmflow.Graph.from_grid";
pub(super) const AS_ROWS: &str = "save its edges as CSV, with a tail and a head in each row";

/// Refuses a file whose first `bytes` show that it is not text.
pub(super) fn refuse_known(bytes: &[u8]) -> Result<()> {
    let starts = |marks: &[&[u8]]| marks.iter().any(|mark| bytes.starts_with(mark));
    let (name, route) = match bytes {
        [0x1F, 0x8B, ..] => ("compressed with gzip", UNPACK),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => ("compressed with bzip2", UNPACK),
        _ if starts(&[b"\xFD7zXZ"]) => ("compressed with xz", UNPACK),
        _ if starts(&[b"\x28\xB5\x2F\xFD"]) => ("compressed with Zstandard", UNPACK),
        _ if starts(&[b"\x04\x22\x4D\x18"]) => ("compressed with LZ4", UNPACK),
        _ if starts(&[b"7z\xBC\xAF"]) => ("a 7-Zip archive", UNPACK),
        _ if matches!(bytes.get(257..MARK_BYTES), Some(b"ustar\x0000" | b"ustar  \0")) => ("a tar archive", UNPACK),
        _ if starts(&[b"PK\x03\x04", b"\xD0\xCF\x11\xE0"]) => {
            ("a ZIP archive or a workbook", "unpack it, or save its sheet as CSV")
        }
        _ if starts(&[b"PAR1\x15"]) => ("in Parquet", "pass pandas.read_parquet(path) to ohmflow.Graph.from_table"),
        _ if starts(&[b"ARROW1\0"]) => ("in Feather", "pass pandas.read_feather(path) to ohmflow.Graph.from_table"),
        _ if starts(&[b"\x93NUMPY"]) => ("a NumPy array", "pass numpy.load(path) to the solver, as a matrix"),
        _ if starts(&[b"MATLAB 5.0 MAT-file"]) => {
            ("a MATLAB file", "pass a matrix of scipy.io.loadmat(path) to the solver")
        }
        _ if starts(&[b"II*\0", b"MM\0*", b"II+\0"]) => ("a TIFF image or raster", AS_RASTER),
        _ if starts(&[b"\x89PNG", b"\xFF\xD8\xFF"]) => ("an image", AS_RASTER),
        _ if starts(&[b"\x89HDF"]) => ("in HDF5", AS_ROWS),
        _ if starts(&[b"SQLite format 3\0"]) => ("an SQLite database or a GeoPackage", AS_ROWS),
        _ if starts(&[b"\0\0\x27\x0A"]) => ("a shapefile", AS_ROWS),
        _ => return Ok(()),
    };
    refuse!("the file is {name}"; route)
}

#![no_main]

use ohmflow::formats::FileFormat;

libfuzzer_sys::fuzz_target!(|data: &[u8]| ohmflow_fuzz::check_reading(data, Some(FileFormat::MatrixMarket)));

#![no_main]

use ohmflow::formats::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| ohmflow_fuzz::check_reading(data, Some(Format::MatrixMarket)));

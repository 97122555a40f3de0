#![no_main]

// With no format given this also covers detection, and most bytes are taken for an edge list.
libfuzzer_sys::fuzz_target!(|data: &[u8]| ohmflow_fuzz::check_reading(data, None));

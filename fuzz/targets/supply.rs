#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ohmflow_fuzz::check_supply(data));

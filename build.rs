//! Links the program at a fixed address. Relocating its tables at each start would take a tenth of
//! the whole run on a small task.

use std::env;

fn main() {
    let has = |key: &str, wanted: &str| {
        env::var(format!("CARGO_CFG_TARGET_{key}"))
            .is_ok_and(|values| values.split(',').any(|value| value == wanted))
    };
    if has("OS", "linux") && has("ENV", "gnu") && !has("FEATURE", "crt-static") {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    println!("cargo::rerun-if-changed=build.rs");
}

//! A domain and a problem, separated by a form feed.

#![no_main]

use std::hint::black_box;

use tide_orchestrate::Task;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let (domain, problem) = text.split_once('\x0c').unwrap_or((&text, "(define (problem p))"));
    let read = Task::parse(domain, problem).and_then(|task| {
        black_box(task.warnings());
        task.problem_goal()
    });
    // Drawing the excerpt is as likely to go wrong as reading.
    black_box(read.err().map(|error| error.to_string()));
});

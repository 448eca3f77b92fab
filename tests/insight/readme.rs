//! Runs each row of the README's table.

use std::fs;

use crate::{ERRAND, Folder, root};

#[test]
fn every_command_in_the_table_does_what_it_promises() {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let rows = readme.lines().skip_while(|line| !line.starts_with("| I want")).skip(2);
    let mut count = 0;
    for row in rows.take_while(|line| line.starts_with('|')) {
        let [_, example, _, flags, ..] = row.split('`').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let folder = Folder::new();
        for file in fs::read_dir(root().join("examples").join(example)).unwrap().map(Result::unwrap)
        {
            fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
        }
        let flags = shlex::split(flags).unwrap();
        let ran = folder.run(&ERRAND, &Vec::from_iter(flags.iter().map(String::as_str)));
        let (code, word) =
            if row.contains("there is none") { (11, "proved") } else { (0, "validated") };
        assert!(ran.code == code && ran.err.contains(word), "{row}: {}", ran.err);
        count += 1;
    }
    assert!(count >= 10);
}

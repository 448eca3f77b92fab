//! Every kind of file, saved in every way, through the real program.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use crate::{DOMAIN, PROBLEM, assert_mentions, edited};

const FILES: [(&str, &str); 4] = [
    ("goal", "# the café first\nF(\"at-courier café\" &\n  X F carrying_box-2)\n"),
    ("map", "a,at-courier café\nb-2,carrying box-2\n"),
    (
        "goals.json",
        "{\n \"other\": \"true\",\n \"p01\": \"F(at-courier_café & X F carrying_box-2)\"\n}\n",
    ),
    ("plan", "(walk depot café)\n(take box1 café)\n; cost = 2 (unit cost)\n"),
];

struct Folder(TempDir);

impl Folder {
    fn new(save: impl Fn(&str) -> Vec<u8>, only: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        let problem = PROBLEM.replace("hall", "café");
        for (name, text) in FILES.into_iter().chain([("domain", DOMAIN), ("p01.pddl", &problem)]) {
            folder.write(name, &if name == only { save(text) } else { text.into() });
        }
        folder
    }

    fn clean() -> Self {
        Self::new(|text| text.into(), "")
    }

    fn write(&self, name: &str, content: &[u8]) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// The exit code, and standard output followed by standard error.
    fn run(&self, arguments: &[&str]) -> (i32, String) {
        let mut program = Command::new(env!("CARGO_BIN_EXE_tide-orchestrate"));
        let output = program.args(arguments).current_dir(&self.0).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        (output.status.code().unwrap(), text)
    }

    fn plan(&self, options: &[&str]) -> (i32, String) {
        self.run(&[&["domain", "p01.pddl", "--quiet"], options].concat())
    }

    /// The result of a command that depends on this file.
    fn using(&self, file: &str) -> (i32, String) {
        match file {
            "goal" | "goals.json" => self.plan(&["--goal-file", file]),
            "map" => self.plan(&["--goal", "F(a & X F b-2)", "--goal-map", "map"]),
            "plan" => self.run(&["validate", "domain", "p01.pddl", "plan", "--goal=carrying_box1"]),
            _ => self.plan(&[]),
        }
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn the_way_a_file_was_saved_does_not_matter() {
    type Save = fn(&str) -> Vec<u8>;
    let ways: [(&str, Save); 13] = [
        ("byte-order mark", |text| format!("\u{feff}{text}").into()),
        ("UTF-16 LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("UTF-16 BE without a mark", |text| utf16(text, u16::to_be_bytes)),
        ("Latin-1", |text| text.chars().map(|c| c as u8).collect()),
        ("CR LF", |text| text.replace('\n', "\r\n").into()),
        ("CR", |text| text.replace('\n', "\r").into()),
        ("no last line end", |text| text.trim_end().into()),
        ("end-of-file mark", |text| format!("{text}\u{1a}").into()),
        ("no-break spaces", |text| text.replace(' ', "\u{a0}").into()),
        ("upper case", |text| text.to_uppercase().into()),
        ("separate accents", |text| text.replace('é', "e\u{301}").into()),
        ("dashes", |text| text.replace('-', "–").into()),
        ("curled quotes", |text| text.replace("(\"at", "(“at").replace("é\" ", "é” ").into()),
    ];
    for file in ["domain", "p01.pddl", "goal", "map", "goals.json", "plan"] {
        let clean = Folder::clean().using(file);
        assert_eq!(clean.0, 0, "{file}: {}", clean.1);
        for (way, save) in ways {
            assert_eq!(Folder::new(save, file).using(file), clean, "{file}, {way}");
        }
    }
}

#[test]
fn the_three_ways_to_give_a_goal_agree() {
    let folder = Folder::clean();
    let (_, plan) = folder.using("goal");
    assert!(
        plan.starts_with("(walk depot café)\n") && plan.contains("(take box-2 yard)"),
        "{plan}"
    );
    assert_eq!(folder.using("goals.json").1, plan);
    assert_eq!(folder.plan(&["--goal-map", "goals.json"]).1, plan);
    for separator in [",", ";", "\t", " , "] {
        folder.write("map", FILES[1].1.replace(',', separator).as_bytes());
        assert_eq!(folder.using("map").1, plan, "{separator:?}");
    }
}

#[test]
fn a_file_that_cannot_be_used_is_named_with_the_cause() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("domain", &[[0x1f, 0x8b, 8, 3]; 64].concat(), "domain is not a text file"),
        ("domain", b"{\\rtf1\\ansi (define (domain d))}", "domain is rich text"),
        ("p01.pddl", b"; nothing\n", "p01.pddl is empty"),
        ("goal", b"\n", "the goal is empty"),
        ("goals.json", b"{\"p02\": \"true\"}", "no goal for `p01`"),
        ("goals.json", b"{\n\"p01\": 3}", "goals.json:2"),
        ("map", b"a,carrying box1\nA,carrying box-2", "already stands for another atom"),
        ("map", b"a carrying box1", "expected `symbol,predicate object"),
    ];
    for (file, content, expected) in cases {
        let (code, text) = Folder::new(|_| content.into(), file).using(file);
        assert_eq!(code, 31, "{text}");
        assert_mentions(text, expected);
    }
}

#[test]
fn a_file_over_the_size_limit_is_refused() {
    let folder = Folder::clean();
    let file = fs::File::create(folder.0.path().join("domain")).unwrap();
    file.set_len((256 << 20) + 1).unwrap();
    let (code, text) = folder.plan(&[]);
    assert_eq!(code, 34);
    assert_mentions(text, "file size limit of 256 MB");
}

#[test]
fn another_domain_name_is_only_a_warning() {
    let folder = Folder::new(|text| edited(text, "domain courier", "domain post").into(), "domain");
    let (code, text) = folder.run(&["domain", "p01.pddl"]);
    assert_eq!(code, 0);
    assert_mentions(text, "warning: the problem is for the domain `courier`");
}

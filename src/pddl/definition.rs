//! The outer shape of a file: one `(define …)` and its sections.

use super::sexpr::{Sexp, Tree};
use crate::base::error::{Error, Result};
use crate::base::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Domain,
    Problem,
}

impl Role {
    fn name(self) -> &'static str {
        match self {
            Self::Domain => "domain",
            Self::Problem => "problem",
        }
    }

    fn sections(self) -> &'static [&'static str] {
        match self {
            Self::Domain => &[
                ":requirements",
                ":types",
                ":constants",
                ":predicates",
                ":functions",
                ":action",
                ":derived",
                ":constraints",
            ],
            Self::Problem => &[
                ":domain",
                ":requirements",
                ":objects",
                ":init",
                ":goal",
                ":constraints",
                ":metric",
                ":length",
            ],
        }
    }
}

pub fn is_section_keyword(word: &str) -> bool {
    [Role::Domain, Role::Problem].iter().any(|role| role.sections().contains(&word))
}

pub struct Definition<'a> {
    role: Role,
    header: Sexp<'a>,
    pub name: Sexp<'a>,
    sections: Vec<Sexp<'a>>,
}

impl<'a> Definition<'a> {
    pub fn find(tree: &'a Tree) -> Result<Self> {
        // Files from the Lisp era start with `(in-package …)`.
        let mut roots = tree.roots().filter(|root| root.head() != Some("in-package"));
        let Some(root) = roots.next() else {
            let message = format!("{} is empty: expected `(define …)`", tree.source.name);
            return Err(Error::input(message).at(&tree.source, Span::default()));
        };
        if root.head() != Some("define") {
            let word = root.head().unwrap_or_default();
            return Err(root.error("expected `(define …)`").suggest(word, ["define"]));
        }
        let mut items = root.rest();
        let header = items.next().unwrap_or(root);
        let role = match header.head() {
            Some("domain") => Role::Domain,
            Some("problem") => Role::Problem,
            _ => return Err(header.error("expected `(domain NAME)` or `(problem NAME)`")),
        };
        let [name] = header.operands()?;
        name.expect_word("a name")?;
        match roots.next() {
            Some(second) if second.head() == Some("define") => Err(second
                .error("a second definition in one file")
                .related(header.span(), format!("the file already defines this {}", role.name()))
                .help("put each domain and each problem in a file of its own")),
            Some(extra) => Err(extra
                .error("text after the end of the definition")
                .help("a surplus `)` may have closed the definition early")),
            None => Ok(Self { role, header, name, sections: items.collect() }),
        }
    }

    pub fn check_sections(&self, role: Role) -> Result<()> {
        for &section in &self.sections {
            let Some(head) = section.head() else {
                return Err(
                    section.error("expected a section such as `(:init …)` or `(:action …)`")
                );
            };
            match head {
                _ if role.sections().contains(&head) => {}
                ":durative-action" => return Err(section.unsupported("durative actions")),
                ":process" | ":event" => return Err(section.unsupported("processes and events")),
                ":task" | ":method" | ":htn" => return Err(section.unsupported("task hierarchies")),
                ":axiom" => {
                    return Err(section.unsupported("PDDL 1.2 axioms").help("use `:derived`"));
                }
                _ => {
                    let message = format!("unknown section `{head}` in a {}", role.name());
                    return Err(section.error(message).suggest(head, role.sections()));
                }
            }
        }
        Ok(())
    }

    pub fn sections(&self, keyword: &'static str) -> impl Iterator<Item = Sexp<'a>> {
        self.sections.iter().copied().filter(move |section| section.head() == Some(keyword))
    }
}

pub fn check_roles(domain: &Definition<'_>, problem: &Definition<'_>) -> Result<()> {
    let (wrong, message) = match (domain.role, problem.role) {
        (Role::Domain, Role::Problem) => return Ok(()),
        (Role::Problem, Role::Domain) => (domain, "the domain and the problem are swapped"),
        (Role::Problem, Role::Problem) => (domain, "expected a domain, but this is a problem"),
        (Role::Domain, Role::Domain) => (problem, "expected a problem, but this is a domain"),
    };
    Err(wrong.header.error(message).help("give the domain file first, then the problem file"))
}

"""What is done to the files that the peers read and write."""

import pytest
from comparison import fond_input, pddl


def test_objects_join_the_constants_and_keep_their_types():
    domain, problem = pddl.objects_to_constants(
        "(define (domain d) (:constants loose) (:predicates (p)))",
        "(define (problem p) (:OBJECTS a b - block ; a (comment)\n c) (:init))",
    )
    assert "(:constants a - block b - block loose c)" in domain
    assert pddl.parse_definition(problem) == ["define", ["problem", "p"], [":init"]]


def test_only_actions_of_the_original_domain_stay_in_a_plan():
    domain = "(define (domain d) (:action Trans-Port :parameters ()) (:action wait))"
    plan = "(o_copy )\n(trans-port highres)\n(trans-0 a)\n(wait )\n; cost = 4 (unit cost)\n"
    steps = pddl.original_steps(plan, domain, {"highres": "high_res"})
    assert steps == ["(trans-port high_res)", "(wait)"]


def test_fond4ltlf_gets_plain_names_that_collide_with_none():
    restated = fond_input.restate(
        "(define (domain d) (:predicates (is-on ?x) (ison ?x) (next ?x)))",
        """(define (problem p) (:domain d) (:objects a_1) (:init (ison a_1))
           (:goal (until (not (is-on a_1)) (next (next a_1)))))""",
    )
    assert restated.goal == "((!(isonx_a1)) U (X(next_a1)))"
    assert restated.original_names == {"a1": "a_1", "isonx": "is-on"}
    assert "(:predicates (isonx ?x) (ison ?x) (next ?x))" in restated.domain
    assert "(:objects a1 - object) (:init (ison a1)) (:goal (and (ison a1)))" in restated.problem


@pytest.mark.parametrize("text", ["(define (domain d)", "(define))", "; nothing"])
def test_broken_pddl_is_an_error(text):
    with pytest.raises(ValueError):
        pddl.parse_definition(text)

; One arm stacks blocks on a table that has room for all of them.
(define (domain blocks)
  (:requirements :strips :typing)
  (:types block)
  (:predicates
    (on ?upper - block ?under - block)
    (grounded ?b - block)
    (uncovered ?b - block)
    (held ?b - block)
    (idle))

  (:action lift
    :parameters (?b - block)
    :precondition (and (idle) (grounded ?b) (uncovered ?b))
    :effect (and (held ?b) (not (idle)) (not (grounded ?b)) (not (uncovered ?b))))

  (:action lower
    :parameters (?b - block)
    :precondition (held ?b)
    :effect (and (idle) (grounded ?b) (uncovered ?b) (not (held ?b))))

  (:action lift-off
    :parameters (?upper - block ?under - block)
    :precondition (and (idle) (on ?upper ?under) (uncovered ?upper))
    :effect (and (held ?upper) (uncovered ?under)
                 (not (idle)) (not (on ?upper ?under)) (not (uncovered ?upper))))

  (:action lower-onto
    :parameters (?upper - block ?under - block)
    :precondition (and (held ?upper) (uncovered ?under))
    :effect (and (idle) (on ?upper ?under) (uncovered ?upper)
                 (not (held ?upper)) (not (uncovered ?under)))))

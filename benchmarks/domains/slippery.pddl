; A robot's move may leave it where it was. On a wet floor it may fall, and never get up.
(define (domain slippery)
  (:requirements :strips :typing :negative-preconditions :non-deterministic)
  (:types room)
  (:predicates (inside ?r - room) (door ?a - room ?b - room) (wet ?r - room) (upright))

  (:action walk
    :parameters (?a - room ?b - room)
    :precondition (and (upright) (inside ?a) (door ?a ?b) (not (wet ?b)))
    :effect (oneof (and (inside ?b) (not (inside ?a))) (and)))

  (:action slide
    :parameters (?a - room ?b - room)
    :precondition (and (upright) (inside ?a) (door ?a ?b) (wet ?b))
    :effect (and (inside ?b) (not (inside ?a)) (oneof (and) (not (upright))))))

; Every drive may end with a flat tyre. Changing it needs a spare, and may take several tries.
(define (domain tyres)
  (:requirements :typing :negative-preconditions :non-deterministic)
  (:types place)
  (:predicates (at ?p - place) (road ?from ?to - place) (spare ?p - place) (flat))

  (:action drive
    :parameters (?from ?to - place)
    :precondition (and (at ?from) (road ?from ?to) (not (flat)))
    :effect (and (not (at ?from)) (at ?to) (oneof (and) (flat))))

  (:action change-tyre
    :parameters (?p - place)
    :precondition (and (at ?p) (spare ?p) (flat))
    :effect (oneof (and (not (flat)) (not (spare ?p))) (and))))

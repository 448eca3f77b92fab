; A robot walks between rooms on a battery, which it can charge at a socket.
(define (domain battery)
  (:requirements :strips :typing :fluents)
  (:types room)
  (:predicates (inside ?r - room) (door ?a - room ?b - room) (socket ?r - room))
  (:functions (charge) (capacity) (drain ?r - room))

  (:action walk
    :parameters (?a - room ?b - room)
    :precondition (and (inside ?a) (door ?a ?b) (>= (charge) (drain ?b)))
    :effect (and (inside ?b) (not (inside ?a)) (decrease (charge) (drain ?b))))

  (:action plug
    :parameters (?r - room)
    :precondition (and (inside ?r) (socket ?r))
    :effect (assign (charge) (capacity))))

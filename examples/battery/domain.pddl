; A rover whose drives drain its battery. It can charge where the sun shines.
(define (domain battery)
  (:requirements :typing :numeric-fluents)
  (:types place)
  (:predicates (at ?p - place) (sunny ?p - place))
  (:functions (charge) (distance ?a ?b - place) (driven))

  ; Without a distance between two places, there is no way between them.
  (:action drive
    :parameters (?from ?to - place)
    :precondition (and (at ?from) (>= (charge) (* 2 (distance ?from ?to))))
    :effect (and (not (at ?from)) (at ?to)
                 (decrease (charge) (* 2 (distance ?from ?to)))
                 (increase (driven) (distance ?from ?to))))

  (:action bask
    :parameters (?p - place)
    :precondition (and (at ?p) (sunny ?p) (<= (charge) 25))
    :effect (increase (charge) 15)))

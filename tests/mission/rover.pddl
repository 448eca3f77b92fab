; A rover with a battery. On ice, a move may leave it where it was.
(define (domain rover)
  (:types place)
  (:predicates (at ?p - place) (road ?a ?b - place) (ice ?a ?b - place) (plug ?p - place))
  (:functions (charge))
  (:action drive
    :parameters (?a ?b - place)
    :precondition (and (at ?a) (road ?a ?b) (>= (charge) 1))
    :effect (and (not (at ?a)) (at ?b) (decrease (charge) 1)))
  (:action recharge
    :parameters (?p - place)
    :precondition (and (at ?p) (plug ?p))
    :effect (assign (charge) 4))
  (:action slide
    :parameters (?a ?b - place)
    :precondition (and (at ?a) (ice ?a ?b))
    :effect (oneof (and (not (at ?a)) (at ?b)) (and))))

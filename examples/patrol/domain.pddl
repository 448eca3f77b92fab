; A guard robot walks its rounds, carries mail, and runs on a battery.
(define (domain patrol)
  (:requirements :typing :negative-preconditions :disjunctive-preconditions :numeric-fluents)
  (:types place)
  (:predicates
    (at ?p - place)
    (path ?a ?b - place)
    (charger ?p - place)
    (mailbox ?p - place)
    (desk ?p - place)
    (carrying))
  (:functions (charge))

  (:action walk
    :parameters (?from ?to - place)
    :precondition (and (at ?from) (or (path ?from ?to) (path ?to ?from)) (>= (charge) 10))
    :effect (and (not (at ?from)) (at ?to) (decrease (charge) 10)))

  (:action recharge
    :parameters (?p - place)
    :precondition (and (at ?p) (charger ?p))
    :effect (assign (charge) 100))

  (:action collect
    :parameters (?p - place)
    :precondition (and (at ?p) (mailbox ?p) (not (carrying)))
    :effect (carrying))

  (:action deliver
    :parameters (?p - place)
    :precondition (and (at ?p) (desk ?p) (carrying))
    :effect (not (carrying))))

; An order takes up a stack from its start until it is shipped. A product is made once, for both
; of its orders, so both must be open. Two orders a product keep the domain within STRIPS.
(define (domain openstacks)
  (:requirements :strips :typing)
  (:types order product count)
  (:predicates
    (waiting ?o - order)
    (opened ?o - order)
    (shipped ?o - order)
    (unmade ?p - product)
    (configured ?p - product)
    (made ?p - product)
    (idle)
    (free ?n - count)
    (successor ?fewer - count ?more - count)
    (wanted-by ?p - product ?a - order ?b - order)
    (consists-of ?o - order ?p - product ?q - product))

  (:action start-order
    :parameters (?o - order ?fewer - count ?more - count)
    :precondition (and (waiting ?o) (free ?more) (successor ?fewer ?more))
    :effect (and (opened ?o) (free ?fewer) (not (waiting ?o)) (not (free ?more))))

  (:action set-up
    :parameters (?p - product)
    :precondition (and (idle) (unmade ?p))
    :effect (and (configured ?p) (not (idle))))

  (:action make
    :parameters (?p - product ?a - order ?b - order)
    :precondition (and (configured ?p) (wanted-by ?p ?a ?b) (opened ?a) (opened ?b))
    :effect (and (made ?p) (idle) (not (unmade ?p)) (not (configured ?p))))

  (:action ship-order
    :parameters (?o - order ?p - product ?q - product ?fewer - count ?more - count)
    :precondition (and (opened ?o) (consists-of ?o ?p ?q) (made ?p) (made ?q)
                       (free ?fewer) (successor ?fewer ?more))
    :effect (and (shipped ?o) (free ?more) (not (opened ?o)) (not (free ?fewer)))))

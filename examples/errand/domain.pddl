; A robot walks from place to place, and carries things.
(define (domain errand)
  (:requirements :strips :typing :disjunctive-preconditions)
  (:types place thing)
  (:predicates
    (at ?p - place)
    (path ?a ?b - place)
    (lies ?t - thing ?p - place)
    (holding ?t - thing))

  (:action walk
    :parameters (?from ?to - place)
    :precondition (and (at ?from) (or (path ?from ?to) (path ?to ?from)))
    :effect (and (not (at ?from)) (at ?to)))

  (:action pick
    :parameters (?t - thing ?p - place)
    :precondition (and (at ?p) (lies ?t ?p))
    :effect (and (not (lies ?t ?p)) (holding ?t)))

  (:action drop
    :parameters (?t - thing ?p - place)
    :precondition (and (at ?p) (holding ?t))
    :effect (and (not (holding ?t)) (lies ?t ?p))))

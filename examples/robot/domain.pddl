; A robot goes from room to room through open doors, and carries things.
(define (domain robot)
  (:requirements :strips :typing :disjunctive-preconditions)
  (:types room thing)
  (:predicates
    (at ?r - room)
    (open ?a ?b - room)
    (lies ?t - thing ?r - room)
    (holding ?t - thing))

  (:action go
    :parameters (?from ?to - room)
    :precondition (and (at ?from) (or (open ?from ?to) (open ?to ?from)))
    :effect (and (not (at ?from)) (at ?to)))

  (:action pick
    :parameters (?t - thing ?r - room)
    :precondition (and (at ?r) (lies ?t ?r))
    :effect (and (not (lies ?t ?r)) (holding ?t)))

  (:action drop
    :parameters (?t - thing ?r - room)
    :precondition (and (at ?r) (holding ?t))
    :effect (and (not (holding ?t)) (lies ?t ?r))))

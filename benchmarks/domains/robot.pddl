; A robot walks between rooms, and carries any number of parcels.
(define (domain robot)
  (:requirements :strips :typing)
  (:types room parcel)
  (:predicates
    (inside ?r - room)
    (door ?a - room ?b - room)
    (lies ?p - parcel ?r - room)
    (carried ?p - parcel))

  (:action walk
    :parameters (?a - room ?b - room)
    :precondition (and (inside ?a) (door ?a ?b))
    :effect (and (inside ?b) (not (inside ?a))))

  (:action load
    :parameters (?p - parcel ?r - room)
    :precondition (and (inside ?r) (lies ?p ?r))
    :effect (and (carried ?p) (not (lies ?p ?r))))

  (:action unload
    :parameters (?p - parcel ?r - room)
    :precondition (and (inside ?r) (carried ?p))
    :effect (and (lies ?p ?r) (not (carried ?p)))))

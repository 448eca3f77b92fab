; A binary counter. Setting bit n takes 2^n steps, so a goal can be made as hard as a test needs.
(define (domain counter)
  (:requirements :adl)
  (:predicates (on ?b) (below ?low ?high))
  (:action count :parameters (?b)
    :precondition (and (not (on ?b)) (forall (?low) (imply (below ?low ?b) (on ?low))))
    :effect (and (on ?b) (forall (?low) (when (below ?low ?b) (not (on ?low)))))))

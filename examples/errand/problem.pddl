; Visit the lab, then the depot, and never enter the pit.
;
;   dock --- hall --- lab
;             |        |
;             |       pit
;             |        |
;            yard --- depot
(define (problem lab-then-depot)
  (:domain errand)
  (:objects dock hall lab pit yard depot - place
            sample - thing)
  (:init (at dock) (lies sample lab)
         (path dock hall) (path hall lab) (path hall yard)
         (path lab pit) (path pit depot) (path yard depot))
  (:goal (and (eventually (and (at lab) (eventually (at depot))))
              (always (not (at pit))))))

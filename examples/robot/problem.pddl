; Sign in at the office before touching the sample, take it to the depot, and end at the dock.
; The sample must never be in the office.
;
;   dock --- hall --- office
;             | \        |
;             |  lab -- depot
;             |          |
;            yard ----- shed
(define (problem delivery)
  (:domain robot)
  (:objects dock hall office lab depot yard shed - room
            sample - thing)
  (:init (at dock) (lies sample lab)
         (open dock hall) (open hall office) (open hall lab) (open hall yard)
         (open office depot) (open lab depot) (open yard shed) (open shed depot))
  (:goal (and (until (not (holding sample)) (at office))
              (eventually (lies sample depot))
              (always (not (and (at office) (holding sample))))
              (at end (at dock)))))

; For `--forever`: keep visiting the lab and collecting the mail, deliver after every collection,
; and never let the battery fall below 20.
;
;   gate --- dock --- hall --- lab
;                      |        |
;                     yard -- office
(define (problem rounds)
  (:domain patrol)
  (:objects gate dock hall lab yard office - place)
  (:init (at gate) (= (charge) 50) (charger dock) (mailbox yard) (desk office)
         (path gate dock) (path dock hall) (path hall lab) (path hall yard)
         (path lab office) (path yard office))
  (:goal (and (always (eventually (at lab)))
              (always (eventually (did collect)))
              (always (imply (did collect) (eventually (did deliver))))
              (always (>= (charge) 20)))))

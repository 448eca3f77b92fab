; For the domain of ../errand. The sample must reach the depot. Every way there passes the pit or
; the yard, so one wish has to go.
(define (problem wishes)
  (:domain errand)
  (:objects dock hall lab pit yard depot - place
            sample - thing)
  (:init (at dock) (lies sample lab)
         (path dock hall) (path hall lab) (path hall yard)
         (path lab pit) (path pit depot) (path yard depot))
  (:goal (and (lies sample depot)
              (preference home (at dock))))
  (:constraints (and (preference safe (always (not (at pit))))
                     (preference quiet (always (not (at yard))))))
  (:metric minimize (+ (total-time)
                       (* 20 (is-violated safe))
                       (* 5 (is-violated quiet))
                       (* 4 (is-violated home)))))

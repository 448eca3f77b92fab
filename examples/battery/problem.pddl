; Reach the crater, and never let the charge fall below 10.
;
;   base --4-- ridge --7.5-- crater
;     \__________ 9 __________/
(define (problem to-the-crater)
  (:domain battery)
  (:objects base ridge crater - place)
  (:init (at base) (sunny ridge) (= (charge) 20) (= (driven) 0)
         (= (distance base ridge) 4) (= (distance ridge base) 4)
         (= (distance ridge crater) 7.5) (= (distance crater ridge) 7.5)
         (= (distance base crater) 9) (= (distance crater base) 9))
  (:goal (and (eventually (at crater)) (always (>= (charge) 10))))
  (:metric minimize (driven)))

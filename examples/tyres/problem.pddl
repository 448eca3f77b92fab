; The way through the ford is shorter, but there is no spare on it.
;
;   home --- ford ------------ town
;      \                      /
;       farm (spare) --- mill (spare)
(define (problem to-town)
  (:domain tyres)
  (:objects home ford farm mill town - place)
  (:init
    (at home) (spare farm) (spare mill)
    (road home ford) (road ford town)
    (road home farm) (road farm mill) (road mill town))
  (:goal (eventually (at town))))

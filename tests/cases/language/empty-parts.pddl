; Empty conditions are true, and empty effects do nothing.
; expect: 3
(define (domain empty-parts)
  (:predicates (awake) (dressed))
  (:durative-action wake :parameters () :duration (= ?duration 1)
    :condition () :effect (and (at start (and)) (at end (awake))))
  (:durative-action dress :parameters () :duration (= ?duration 2)
    :condition (and (at start (awake)) (over all (and))) :effect (at end (dressed))))

(define (problem one) (:domain empty-parts)
  (:init)
  (:goal (dressed)))

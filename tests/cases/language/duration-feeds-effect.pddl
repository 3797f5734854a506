; Winding takes as long as the spring is slack, and ?duration says how far it is wound.
; expect: 11
(define (domain duration-feeds-effect)
  (:predicates (played))
  (:functions (tension))
  (:durative-action wind :parameters () :duration (= ?duration (/ (- 20 (tension)) 2))
    :condition (at start (< (tension) 20))
    :effect (at end (increase (tension) (* 2 ?duration))))
  (:durative-action play :parameters () :duration (= ?duration 4)
    :condition (at start (>= (tension) 20))
    :effect (and (at start (assign (tension) 0)) (at end (played)))))

(define (problem one) (:domain duration-feeds-effect)
  (:init (= (tension) 6))
  (:goal (played)))

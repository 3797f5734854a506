; It pays to wait for the night tariff.
; expect: 38
(define (domain timed-values)
  (:predicates (washed))
  (:functions (tariff) (bill))
  (:durative-action wash :parameters () :duration (= ?duration 2)
    :condition (and) :effect (and (at start (increase (bill) (* 4 (tariff)))) (at end (washed)))))

(define (problem one) (:domain timed-values)
  (:init (= (bill) 0) (= (tariff) 12) (at 20 (= (tariff) 4)) (at 40 (= (tariff) 3)))
  (:goal (washed))
  (:metric minimize (+ (total-time) (bill))))

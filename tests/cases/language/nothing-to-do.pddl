; The empty plan is a plan.
; expect: 0
(define (domain nothing-to-do)
  (:predicates (tidy))
  (:durative-action sweep :parameters () :duration (= ?duration 9)
    :condition (and) :effect (at end (tidy))))

(define (problem one) (:domain nothing-to-do)
  (:init (tidy))
  (:goal (tidy)))

; A `when` inside `at end` reads the state at the end, so the two may overlap.
; expect: 6
(define (domain condition-inside-tag)
  (:predicates (aerial-up) (received))
  (:durative-action raise-aerial :parameters () :duration (= ?duration 6)
    :condition (and) :effect (at end (aerial-up)))
  (:durative-action listen :parameters () :duration (= ?duration 4)
    :condition (and) :effect (at end (when (aerial-up) (received)))))

(define (problem one) (:domain condition-inside-tag)
  (:init)
  (:goal (received)))

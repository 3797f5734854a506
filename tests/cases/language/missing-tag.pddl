; A condition of a durative action has no time tag.
; expect: error 6 primed
(define (domain missing-tag)
  (:predicates (primed) (painted))
  (:durative-action paint :parameters () :duration (= ?duration 2)
    :condition (primed) :effect (at end (painted))))

(define (problem one) (:domain missing-tag)
  (:init (primed))
  (:goal (painted)))

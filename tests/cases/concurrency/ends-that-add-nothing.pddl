; Each job reads an atom that always holds, and adds it again at its end. They can still overlap.
; expect: 3
(define (domain ends-that-add-nothing)
  (:predicates (powered) (cut) (drilled))
  (:durative-action cut :parameters () :duration (= ?duration 3)
    :condition (at start (powered)) :effect (and (at end (powered)) (at end (cut))))
  (:durative-action drill :parameters () :duration (= ?duration 3)
    :condition (at start (powered)) :effect (and (at end (powered)) (at end (drilled)))))

(define (problem one) (:domain ends-that-add-nothing)
  (:init (powered)) (:goal (and (cut) (drilled))) (:metric minimize (total-time)))

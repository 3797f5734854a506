; The tea is good only after a time well inside the bounds.
; expect: 5
(define (domain chosen-duration)
  (:predicates (fresh-leaves) (served))
  (:functions (strength))
  (:durative-action steep :parameters () :duration (and (>= ?duration 1) (<= ?duration 10))
    :condition (at start (fresh-leaves))
    :effect (and (at start (not (fresh-leaves))) (at end (increase (strength) (* 3 ?duration)))))
  (:durative-action serve :parameters () :duration (= ?duration 1)
    :condition (and (at start (>= (strength) 12)) (at start (<= (strength) 15)))
    :effect (at end (served))))

(define (problem one) (:domain chosen-duration)
  (:init (fresh-leaves) (= (strength) 0))
  (:goal (served)))

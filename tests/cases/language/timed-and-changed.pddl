; Timed literals, one at time 0, set an atom that actions use up.
; expect: 13
(define (domain timed-and-changed)
  (:types guest)
  (:predicates (coffee) (served ?g - guest) (beans))
  (:durative-action serve :parameters (?g - guest) :duration (= ?duration 1)
    :condition (at start (coffee))
    :effect (and (at start (not (coffee))) (at end (served ?g))))
  (:durative-action brew :parameters () :duration (= ?duration 8)
    :condition (at start (beans)) :effect (and (at start (not (beans))) (at end (coffee)))))

(define (problem one) (:domain timed-and-changed)
  (:objects ann bo cy - guest)
  (:init (beans) (at 0 (coffee)) (at 12 (coffee)))
  (:goal (and (served ann) (served bo) (served cy))))

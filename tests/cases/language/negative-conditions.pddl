; Negated atoms at the start, throughout and in the goal.
; expect: 10
(define (domain negative-conditions)
  (:predicates (live) (rewired) (labelled))
  (:durative-action isolate :parameters () :duration (= ?duration 1)
    :condition (at start (live)) :effect (at end (not (live))))
  (:durative-action rewire :parameters () :duration (= ?duration 7)
    :condition (and (at start (not (rewired))) (over all (not (live))))
    :effect (and (at end (rewired)) (at end (not (labelled)))))
  (:durative-action restore :parameters () :duration (= ?duration 2)
    :condition (at start (not (live))) :effect (at start (live))))

(define (problem one) (:domain negative-conditions)
  (:init (live) (labelled))
  (:goal (and (rewired) (live) (not (labelled)))))

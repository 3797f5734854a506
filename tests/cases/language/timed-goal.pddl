; The goal is read after the last timed literal, so the lawn is mown after it has grown.
; expect: 15
(define (domain timed-goal)
  (:predicates (short-grass) (mower-home))
  (:durative-action mow :parameters () :duration (= ?duration 2)
    :condition (at start (mower-home)) :effect (at end (short-grass))))

(define (problem one) (:domain timed-goal)
  (:init (short-grass) (mower-home) (at 15 (not (short-grass))))
  (:goal (short-grass)))

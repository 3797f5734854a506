; The polls close before anybody can get there and vote.
; expect: unsolvable
(define (domain missed-deadline)
  (:predicates (at-station) (polls-open) (voted))
  (:durative-action walk :parameters () :duration (= ?duration 20)
    :condition (and) :effect (at end (at-station)))
  (:durative-action vote :parameters () :duration (= ?duration 5)
    :condition (and (at start (at-station)) (at end (polls-open))) :effect (at end (voted))))

(define (problem one) (:domain missed-deadline)
  (:init (polls-open) (at 24 (not (polls-open))))
  (:goal (voted)))

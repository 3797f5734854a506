; Both boats must pass while the bridge is up, and it goes up only once.
; expect: 9
(define (domain envelope)
  (:types boat)
  (:predicates (may-raise) (raised) (channel-free) (passed ?b - boat))
  (:durative-action raise :parameters () :duration (= ?duration 9)
    :condition (at start (may-raise))
    :effect (and (at start (not (may-raise))) (at start (raised)) (at end (not (raised)))))
  (:durative-action pass :parameters (?b - boat) :duration (= ?duration 4)
    :condition (and (at start (channel-free)) (over all (raised)))
    :effect (and (at start (not (channel-free))) (at end (channel-free)) (at end (passed ?b)))))

(define (problem one) (:domain envelope)
  (:objects barge yacht - boat)
  (:init (may-raise) (channel-free))
  (:goal (and (passed barge) (passed yacht))))

; A constant stands in an action, in the initial state and in the goal.
; expect: 8
(define (domain constants)
  (:types floor)
  (:constants lobby - floor)
  (:predicates (lift-at ?f - floor) (serviced))
  (:durative-action ride :parameters (?from ?to - floor) :duration (= ?duration 3)
    :condition (at start (lift-at ?from))
    :effect (and (at start (not (lift-at ?from))) (at end (lift-at ?to))))
  (:durative-action service :parameters (?f - floor) :duration (= ?duration 2)
    :condition (and (over all (lift-at ?f)) (at start (not (= ?f lobby))))
    :effect (at end (serviced))))

(define (problem one) (:domain constants)
  (:objects roof - floor)
  (:init (lift-at lobby))
  (:goal (and (serviced) (lift-at lobby))))

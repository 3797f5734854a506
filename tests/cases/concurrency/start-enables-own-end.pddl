; A call can end only with an answer, and only the ringing brings one.
; expect: 8
(define (domain start-enables-own-end)
  (:predicates (ringing) (found) (answered) (informed))
  (:durative-action call :parameters () :duration (= ?duration 8)
    :condition (at end (answered))
    :effect (and (at start (ringing)) (at end (informed))))
  (:durative-action find-phone :parameters () :duration (= ?duration 4)
    :condition (at start (ringing)) :effect (at end (found)))
  (:durative-action pick-up :parameters () :duration (= ?duration 1)
    :condition (at start (found)) :effect (at end (answered))))

(define (problem one) (:domain start-enables-own-end)
  (:init)
  (:goal (informed)))

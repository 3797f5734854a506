; Instantaneous actions take no time, and neither does a duration of zero.
; expect: 12
(define (domain instant-and-durative)
  (:predicates (signed) (posted) (delivered) (filed))
  (:action sign :parameters () :precondition (and) :effect (signed))
  (:durative-action post :parameters () :duration (= ?duration 0)
    :condition (at start (signed)) :effect (at end (posted)))
  (:durative-action carry :parameters () :duration (= ?duration 12)
    :condition (at start (posted)) :effect (at end (delivered)))
  (:action file :parameters () :precondition (delivered) :effect (filed)))

(define (problem one) (:domain instant-and-durative)
  (:init)
  (:goal (filed)))

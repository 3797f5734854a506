; The ice only melts, while the hours can be counted for ever.
; expect: unsolvable
(define (domain bound-never-met)
  (:predicates (skated))
  (:functions (thickness) (hours))
  (:action wait :parameters () :precondition (> (hours) -1)
    :effect (and (increase (hours) 1) (decrease (thickness) 1)))
  (:action skate :parameters () :precondition (> (thickness) 10) :effect (skated)))

(define (problem one) (:domain bound-never-met)
  (:init (= (thickness) 10) (= (hours) 0))
  (:goal (skated)))

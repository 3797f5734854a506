; A duration that is undefined, or divides by zero, rules the action out.
; expect: 15
(define (domain undefined-values)
  (:types stop)
  (:predicates (here ?s - stop))
  (:functions (miles ?from ?to - stop) (speed ?from ?to - stop))
  (:durative-action go :parameters (?from ?to - stop)
    :duration (= ?duration (/ (miles ?from ?to) (speed ?from ?to)))
    :condition (at start (here ?from))
    :effect (and (at start (not (here ?from))) (at end (here ?to)))))

(define (problem one) (:domain undefined-values)
  (:objects farm mill town - stop)
  (:init (here farm) (= (miles farm mill) 10) (= (speed farm mill) 2)
         (= (miles mill town) 30) (= (speed mill town) 3)
         (= (miles farm town) 1) (= (speed farm town) 0))
  (:goal (here town)))

; Neither can carry an end of the sofa unless the other does, all the way.
; Sequences of starts and ends cannot express that, so it is enough not to call it unsolvable.
; expect: solvable
(define (domain side-by-side)
  (:predicates (front-up) (back-up) (front-moved) (back-moved))
  (:durative-action carry-front :parameters () :duration (= ?duration 6)
    :condition (over all (back-up))
    :effect (and (at start (front-up)) (at end (not (front-up))) (at end (front-moved))))
  (:durative-action carry-back :parameters () :duration (= ?duration 6)
    :condition (over all (front-up))
    :effect (and (at start (back-up)) (at end (not (back-up))) (at end (back-moved)))))

(define (problem one) (:domain side-by-side)
  (:init)
  (:goal (and (front-moved) (back-moved))))

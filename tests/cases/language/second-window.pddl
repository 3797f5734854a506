; The first window is too short, and the literals are spread over lines.
; expect: 37
(define (domain second-window)
  (:predicates (dark) (exposed))
  (:durative-action expose :parameters () :duration (= ?duration 7)
    :condition (over all (dark)) :effect (at end (exposed))))

(define (problem one) (:domain second-window)
  (:init (at 4
           (dark))
         (at 10 (not
           (dark)))
         (at
           30 (dark)))
  (:goal (exposed)))

; `and` may stand inside each time tag.
; expect: 9
(define (domain conjunctions-in-tags)
  (:predicates (ink) (paper) (press-free) (printed) (dry) (bound))
  (:durative-action print :parameters () :duration (= ?duration 6)
    :condition (at start (and (ink) (paper) (press-free)))
    :effect (and (at start (and (not (ink)) (not (press-free))))
                 (at end (and (printed) (dry) (press-free)))))
  (:durative-action bind :parameters () :duration (= ?duration 3)
    :condition (and (over all (and (printed) (dry))) (at end (and (press-free))))
    :effect (at end (and (bound)))))

(define (problem one) (:domain conjunctions-in-tags)
  (:init (ink) (paper) (press-free))
  (:goal (bound)))

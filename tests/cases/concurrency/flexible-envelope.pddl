; The road is closed once, for as long as the work takes and no longer.
; expect: 11
(define (domain flexible-envelope)
  (:predicates (permit) (closed) (dug) (laid) (filled))
  (:durative-action close-road :parameters () :duration (and (>= ?duration 2) (<= ?duration 30))
    :condition (at start (permit))
    :effect (and (at start (not (permit))) (at start (closed)) (at end (not (closed)))))
  (:durative-action dig :parameters () :duration (= ?duration 5)
    :condition (over all (closed)) :effect (at end (dug)))
  (:durative-action lay-pipe :parameters () :duration (= ?duration 4)
    :condition (and (at start (dug)) (over all (closed))) :effect (at end (laid)))
  (:durative-action fill :parameters () :duration (= ?duration 2)
    :condition (and (at start (laid)) (over all (closed))) :effect (at end (filled))))

(define (problem one) (:domain flexible-envelope)
  (:init (permit))
  (:goal (filled)))

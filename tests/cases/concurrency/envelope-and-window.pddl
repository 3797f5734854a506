; The flare must be lit late, so that it still burns when the aircraft comes.
; expect: 23
(define (domain envelope-and-window)
  (:predicates (flare) (burning) (overhead) (seen))
  (:durative-action burn :parameters () :duration (= ?duration 5)
    :condition (at start (flare))
    :effect (and (at start (not (flare))) (at start (burning)) (at end (not (burning)))))
  (:durative-action spot :parameters () :duration (= ?duration 3)
    :condition (and (over all (burning)) (over all (overhead))) :effect (at end (seen))))

(define (problem one) (:domain envelope-and-window)
  (:init (flare) (at 6 (overhead)) (at 8 (not (overhead))) (at 20 (overhead)) (at 24 (not (overhead))))
  (:goal (seen)))

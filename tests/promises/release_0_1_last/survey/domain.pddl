; A solar-powered survey boat. Sailing and sampling drain its battery, and it can moor to charge
; for as long as it likes while the sun is out. Each station can be sampled only at certain times.
(define (domain survey)
  (:requirements :typing :durative-actions :duration-inequalities :fluents :continuous-effects
                 :timed-initial-literals :preferences :constraints)
  (:types place)
  (:predicates (at ?p - place) (channel ?from ?to - place) (idle) (sunny) (calm ?p - place)
               (sampled ?p - place))
  (:functions (charge) (capacity) (sailing-time ?from ?to - place))

  (:durative-action sail
    :parameters (?from ?to - place)
    :duration (= ?duration (sailing-time ?from ?to))
    :condition (and (at start (at ?from))
                    (at start (channel ?from ?to))
                    (over all (>= (charge) 0)))
    :effect (and (at start (not (at ?from)))
                 (at end (at ?to))
                 (decrease (charge) (* #t 4))))

  (:durative-action sample
    :parameters (?p - place)
    :duration (= ?duration 2)
    :condition (and (at start (idle))
                    (over all (at ?p))
                    (over all (calm ?p))
                    (over all (>= (charge) 0)))
    :effect (and (at start (not (idle)))
                 (at end (idle))
                 (at end (sampled ?p))
                 (decrease (charge) (* #t 3))))

  (:durative-action moor-and-charge
    :parameters (?p - place)
    :duration (<= ?duration 10)
    :condition (and (at start (idle))
                    (over all (at ?p))
                    (over all (sunny))
                    (over all (<= (charge) (capacity))))
    :effect (and (at start (not (idle)))
                 (at end (idle))
                 (increase (charge) (* #t 5)))))

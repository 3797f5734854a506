; Vans leave full, and a whole visit must lie within its window.
(define (domain stock)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals :negative-preconditions
                 :preferences)
  (:types van place)
  (:predicates (at ?v - van ?p - place) (depot ?p - place) (open ?p - place) (done ?p - place)
               (daytime))
  (:functions (way ?from ?to - place) (size ?p - place) (stay ?p - place) (stock ?v - van) (full)
              (spent))
  (:durative-action drive
    :parameters (?v - van ?from ?to - place)
    :duration (= ?duration (way ?from ?to))
    :condition (and (at start (at ?v ?from)) (over all (daytime)))
    :effect (and (at start (not (at ?v ?from))) (at end (at ?v ?to))
                 (at start (increase (spent) (way ?from ?to)))))
  (:durative-action unload
    :parameters (?v - van ?p - place)
    :duration (= ?duration (stay ?p))
    :condition (and (over all (at ?v ?p)) (over all (open ?p)) (at start (not (done ?p)))
                    (at start (<= (size ?p) (stock ?v))))
    :effect (and (at start (decrease (stock ?v) (size ?p))) (at end (done ?p)))))

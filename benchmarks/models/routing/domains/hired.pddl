; A van is hired for a fee and handed back. It must be parked to unload, and the goals are negative.
(define (domain hired)
  (:requirements :typing :durative-actions :fluents :timed-initial-literals :negative-preconditions
                 :universal-preconditions)
  (:types van place)
  (:predicates (at ?v - van ?p - place) (depot ?p - place) (open ?p - place) (pending ?p - place)
               (hired ?v - van) (parked ?v - van) (daytime))
  (:functions (way ?from ?to - place) (size ?p - place) (stay ?p - place) (stock ?v - van) (hire)
              (spent))
  (:action take-on
    :parameters (?v - van)
    :precondition (not (hired ?v))
    :effect (and (hired ?v) (increase (spent) (hire))))
  (:action hand-back
    :parameters (?v - van ?p - place)
    :precondition (and (hired ?v) (at ?v ?p) (depot ?p))
    :effect (not (hired ?v)))
  (:action park
    :parameters (?v - van ?p - place)
    :precondition (and (at ?v ?p) (not (parked ?v)))
    :effect (parked ?v))
  (:action pull-out
    :parameters (?v - van)
    :precondition (parked ?v)
    :effect (not (parked ?v)))
  (:durative-action drive
    :parameters (?v - van ?from ?to - place)
    :duration (= ?duration (way ?from ?to))
    :condition (and (at start (at ?v ?from)) (over all (hired ?v)) (over all (not (parked ?v)))
                    (over all (daytime)))
    :effect (and (at start (not (at ?v ?from))) (at end (at ?v ?to))
                 (at end (increase (spent) ?duration))))
  (:durative-action unload
    :parameters (?v - van ?p - place)
    :duration (= ?duration (stay ?p))
    :condition (and (over all (at ?v ?p)) (over all (parked ?v)) (at start (open ?p))
                    (at start (pending ?p)) (at end (>= (stock ?v) 0)))
    :effect (and (at start (decrease (stock ?v) (size ?p))) (at end (not (pending ?p))))))

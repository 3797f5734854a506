; There are no durative actions: each van has a clock, and windows are comparisons.
(define (domain clock)
  (:requirements :typing :fluents :negative-preconditions)
  (:types van place)
  (:predicates (at ?v - van ?p - place) (done ?p - place))
  (:functions (way ?from ?to - place) (size ?p - place) (stay ?p - place) (opens ?p - place)
              (closes ?p - place) (stock ?v - van) (clock ?v - van) (end-of-day) (spent))
  (:action drive
    :parameters (?v - van ?from ?to - place)
    :precondition (and (at ?v ?from) (<= (+ (clock ?v) (way ?from ?to)) (end-of-day)))
    :effect (and (not (at ?v ?from)) (at ?v ?to) (increase (clock ?v) (way ?from ?to))
                 (increase (spent) (way ?from ?to))))
  (:action wait
    :parameters (?v - van ?p - place)
    :precondition (and (at ?v ?p) (< (clock ?v) (opens ?p)))
    :effect (assign (clock ?v) (opens ?p)))
  (:action unload
    :parameters (?v - van ?p - place)
    :precondition (and (at ?v ?p) (not (done ?p)) (>= (stock ?v) (size ?p))
                       (>= (clock ?v) (opens ?p)) (<= (clock ?v) (closes ?p)))
    :effect (and (done ?p) (decrease (stock ?v) (size ?p)) (increase (clock ?v) (stay ?p)))))

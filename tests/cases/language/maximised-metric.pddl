; Only one lot can be bought, and the best one still loses money.
; expect: -2
(define (domain maximised-metric)
  (:types lot)
  (:predicates (bought) (in-funds))
  (:functions (margin ?l - lot) (profit))
  (:action buy :parameters (?l - lot) :precondition (in-funds)
    :effect (and (not (in-funds)) (bought) (increase (profit) (margin ?l)))))

(define (problem one) (:domain maximised-metric)
  (:objects clock rug vase - lot)
  (:init (in-funds) (= (profit) 0) (= (margin clock) -9) (= (margin rug) -2) (= (margin vase) -5))
  (:goal (bought))
  (:metric maximize (profit)))

; The goal names an object that does not exist.
; expect: error 10 kitten
(define (domain undeclared-object)
  (:predicates (fed ?pet))
  (:action feed :parameters (?pet) :precondition (and) :effect (fed ?pet)))

(define (problem one) (:domain undeclared-object)
  (:objects puppy)
  (:init)
  (:goal (fed kitten)))

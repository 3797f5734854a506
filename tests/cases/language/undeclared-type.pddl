; A parameter has a type that does not exist.
; expect: error 6 lantren
(define (domain undeclared-type)
  (:types lantern)
  (:predicates (lit ?l - lantern))
  (:action light :parameters (?l - lantren) :precondition (and) :effect (lit ?l)))

(define (problem one) (:domain undeclared-type)
  (:objects porch - lantern)
  (:init)
  (:goal (lit porch)))

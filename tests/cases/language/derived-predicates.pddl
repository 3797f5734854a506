; Water runs through open gates, and the last field must stay dry.
; expect: 3
(define (domain derived-predicates)
  (:types field)
  (:predicates (spring ?f - field) (ditch ?a ?b - field) (open ?a ?b - field)
               (wet ?f - field) (dry ?f - field))
  (:derived (wet ?f - field)
    (or (spring ?f) (exists (?g - field) (and (open ?g ?f) (wet ?g)))))
  (:derived (dry ?f - field) (not (wet ?f)))
  (:action open-gate :parameters (?a ?b - field) :precondition (ditch ?a ?b) :effect (open ?a ?b))
  (:action shut-gate :parameters (?a ?b - field) :precondition (dry ?a) :effect (not (open ?a ?b))))

(define (problem one) (:domain derived-predicates)
  (:objects top upper lower hay - field)
  (:init (spring top) (ditch top upper) (ditch upper lower) (ditch lower hay) (open lower hay))
  (:goal (and (wet lower) (dry hay))))

; Case never matters.
; expect: 4
(define (domain letter-case)
  (:TYPES Horse)
  (:Predicates (Shod ?H - HORSE))
  (:DURATIVE-ACTION Shoe :Parameters (?h - horse) :Duration (= ?DURATION 4)
    :Condition (AT START (NOT (SHOD ?H))) :EFFECT (At End (shod ?h))))

(define (problem one) (:domain letter-case)
  (:objects Dobbin - hOrSe)
  (:init)
  (:goal (AND (SHOD dobbin))))

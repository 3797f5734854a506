; Change must come out exactly, and 0.2 + 0.1 counts as 0.3.
; expect: 3
(define (domain exact-sum)
  (:types coin)
  (:predicates (paid))
  (:functions (worth ?c - coin) (counted))
  (:action count :parameters (?c - coin) :precondition (and)
    :effect (increase (counted) (worth ?c)))
  (:action hand-over :parameters () :precondition (= (counted) 0.3) :effect (paid)))

(define (problem one) (:domain exact-sum)
  (:objects dime double quarter - coin)
  (:init (= (counted) 0) (= (worth dime) 0.1) (= (worth double) 0.2) (= (worth quarter) 0.25))
  (:goal (paid)))

; A print shop that pays for each minute by which an order is late. One action runs a clock
; for the whole day, and shipping an order reads it.
(define (domain printshop)
  (:requirements :typing :durative-actions :timed-initial-literals :fluents
                 :conditional-effects :continuous-effects)
  (:types order stage machine)

  (:predicates
    (ready ?o - order ?s - stage)
    (next ?s ?t - stage)
    (last ?s - stage)
    (does ?m - machine ?s - stage)
    (idle ?m - machine)
    (shipped ?o - order)
    (dawn)
    (ticking))

  (:functions
    (minutes ?o - order ?s - stage) (due ?o - order) (fine ?o - order)
    (now) (fines))

  (:durative-action run-clock
    :parameters ()
    :duration (= ?duration 600)
    :condition (at start (dawn))
    :effect (and (at start (not (dawn)))
                 (at start (ticking))
                 (increase (now) (* #t 1))
                 (at end (not (ticking)))))

  (:durative-action work
    :parameters (?o - order ?s ?t - stage ?m - machine)
    :duration (= ?duration (minutes ?o ?s))
    :condition (and (at start (ready ?o ?s))
                    (at start (next ?s ?t))
                    (at start (does ?m ?s))
                    (at start (idle ?m)))
    :effect (and (at start (not (ready ?o ?s)))
                 (at start (not (idle ?m)))
                 (at end (idle ?m))
                 (at end (ready ?o ?t))))

  (:action ship
    :parameters (?o - order ?s - stage)
    :precondition (and (ready ?o ?s) (last ?s) (ticking))
    :effect (and (shipped ?o)
                 (when (> (now) (due ?o))
                       (increase (fines) (* (fine ?o) (- (now) (due ?o))))))))

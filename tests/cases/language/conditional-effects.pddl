; A backup saves the files that were closed when it began.
; expect: 7
(define (domain conditional-effects)
  (:types file)
  (:predicates (open ?f - file) (closed ?f - file) (saved ?f - file) (disk-free))
  (:durative-action close :parameters (?f - file) :duration (= ?duration 2)
    :condition (at start (open ?f))
    :effect (and (at start (not (open ?f))) (at end (closed ?f))))
  (:durative-action back-up :parameters () :duration (= ?duration 5)
    :condition (at start (disk-free))
    :effect (and (at start (not (disk-free))) (at end (disk-free))
                 (forall (?f - file) (when (at start (closed ?f)) (at end (saved ?f)))))))

(define (problem one) (:domain conditional-effects)
  (:objects mail notes draft - file)
  (:init (disk-free) (closed mail) (open notes) (open draft))
  (:goal (forall (?f - file) (saved ?f))))

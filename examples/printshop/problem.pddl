; Five orders on a press and a binder. Not all can be on time. Times are minutes, and the
; clock must start at once.
(define (problem friday)
  (:domain printshop)
  (:objects menus flyers posters report catalogue - order
            print bind done - stage
            press binder - machine)

  (:init
    (dawn) (at 0.01 (not (dawn)))
    (= (now) 0) (= (fines) 0)

    (next print bind) (next bind done) (last done)
    (does press print) (does binder bind) (idle press) (idle binder)

    (ready menus print) (ready flyers print) (ready posters print)
    (ready report print) (ready catalogue print)

    (= (minutes menus print) 20) (= (minutes menus bind) 35)
    (= (minutes flyers print) 45) (= (minutes flyers bind) 10)
    (= (minutes posters print) 60) (= (minutes posters bind) 15)
    (= (minutes report print) 30) (= (minutes report bind) 50)
    (= (minutes catalogue print) 70) (= (minutes catalogue bind) 60)

    (= (due menus) 120) (= (fine menus) 1)
    (= (due flyers) 90) (= (fine flyers) 2)
    (= (due posters) 150) (= (fine posters) 1)
    (= (due report) 100) (= (fine report) 5)
    (= (due catalogue) 210) (= (fine catalogue) 3))

  (:goal (forall (?o - order) (shipped ?o)))
  (:metric minimize (fines)))

; Three ships, two berths, two days. Times are hours after midnight on the first day.
; The tanker fits only the deep berth, and the coaster reaches the anchorage late.
(define (problem three-ships)
  (:domain harbour)
  (:objects tanker freighter coaster - ship
            tug - tugboat
            deep-berth inner-berth - berth)

  (:init
    (at-anchor tanker) (at-anchor freighter)
    (at 10 (at-anchor coaster))
    (idle tug) (free deep-berth) (free inner-berth)

    
    (fits freighter deep-berth) (fits freighter inner-berth)
    (fits coaster deep-berth) (fits coaster inner-berth)

    (= (towing-time deep-berth) 1) (= (towing-time inner-berth) 1.5)
    (= (unloading-time tanker) 7) (= (unloading-time freighter) 5) (= (unloading-time coaster) 3)

    (at 3 (high-water))    (at 7.5 (not (high-water)))
    (at 15.5 (high-water)) (at 20 (not (high-water)))
    (at 28 (high-water))   (at 32.5 (not (high-water)))
    (at 40.5 (high-water)) (at 45 (not (high-water)))

    (at 6 (dockers-on-shift))  (at 22 (not (dockers-on-shift)))
    (at 30 (dockers-on-shift)) (at 46 (not (dockers-on-shift))))

  (:goal (and (departed tanker) (departed freighter) (departed coaster)))
  (:metric minimize (total-time)))

"""The library's scheduling problems, as problems with one action for each activity.

relations  its constraints, as bounds on differences of times
writer     the actions
schedules  a plan as a Schedule in whole times, checked anew
"""

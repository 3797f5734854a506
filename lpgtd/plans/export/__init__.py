"""Plans for people who have no planner.

dates     a plan's times as dates
table     CSV
calendar  iCalendar
"""

"""Bounds that are read off the lifted model, so that they hold where only a part is grounded.

costs       what each action adds to the metric
visits      the places that every plan must visit, and what a trip between two costs at least
assignment  the cheapest way to give each of them a predecessor
"""

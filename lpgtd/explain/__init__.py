"""Why a model has no plan, and what else is wrong with it. docs/guide/explanations.md describes it.

model     ground formulas and actions that keep the user's names, and their places in the files
analysis  what can never hold or run, and the chain of needs that leads there
trials    goals that fail together and changes that give a plan, found by planning for variants
"""

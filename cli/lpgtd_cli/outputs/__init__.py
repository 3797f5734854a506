"""The files that commands write.

checks    an output can be written, and is none of the inputs
names     the names under which a run writes its plans or its chart
contents  what an existing file holds, and whether we wrote it
claim     one run's lock on its names, which then hold its results or nothing
refusal   the same for a command line that cannot be parsed
command   the hook by which typer reports such a line
writer    writing, where a failure never costs the result
"""

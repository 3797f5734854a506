"""The transport between the coordinator and its Ray actors.

Ray runs in a child process, the relay. Ray's client ends or blocks its whole process when the
cluster fails, and takes seconds to start and stop. At arm's length it can do none of that to the
driver, which holds the best plan.
"""

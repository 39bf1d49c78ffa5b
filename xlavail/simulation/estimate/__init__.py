"""A rough answer from the model alone, for what the runs cannot show: outages that they did not meet, and the long run.

Its one quantity is the chance that a function is down at some time of a run, and stays down for so many hours more. It
follows the simulator's rules only roughly, and errs towards more and longer outages. So it is never a result: it only
widens intervals and raises cautions.
"""

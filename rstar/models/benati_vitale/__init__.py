"""Benati and Vitale's (2007) joint estimates. Start at `filter.py`, then `procedure.py`.

With the paper's Table 5 and drifts imposed, r* is near the paper's for the US and the euro area,
but the log likelihood is over 60 points below its maximum. The euro area has another maximum, 45
points higher and with alpha on its bound, which the search does not reach.
"""

"""The drawing behind `fit.plot`: functions from a result to a matplotlib figure."""

"""r* from interest rates and inflation: a world trend, and the spread of each economy."""

"""Where the strata lie: each point's piece, the lines of curves, and lengths, areas and volumes."""

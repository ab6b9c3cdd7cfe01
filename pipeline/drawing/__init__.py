"""Where a run's points are drawn, in which colours, and the figure of them by piece."""

"""Take a run, or one version of it, out of the warehouse, and bring runs in."""

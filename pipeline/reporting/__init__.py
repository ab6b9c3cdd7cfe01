"""Pages and pictures of stored runs. Nothing here writes to the warehouse."""

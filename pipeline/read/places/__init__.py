"""Where the points lie: in which geometry, and which of them are at one place."""

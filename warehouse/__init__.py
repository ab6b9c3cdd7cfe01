"""The database file: open, migrate, publish a run, read it back."""

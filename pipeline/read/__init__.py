"""Read a file, an array or a table into a `Source`."""

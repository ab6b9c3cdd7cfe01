"""The command line: Typer commands and terminal output."""

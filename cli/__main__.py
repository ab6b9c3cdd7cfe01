"""`python -m stratspine.cli`."""

from stratspine.cli.app import main

if __name__ == "__main__":
    main()

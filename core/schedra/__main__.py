"""`python -m schedra` is the `schedra` command."""

from schedra.cli import main

if __name__ == "__main__":
    main()

"""Lets `python -m fishsim` run the command line."""

from fishsim.cli.main import main

if __name__ == "__main__":
    main()

"""`python -m cranefront`."""

from cranefront.cli import main

if __name__ == "__main__":
    main()

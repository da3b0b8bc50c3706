"""`python -m winduq`."""

from winduq._cli import main

if __name__ == "__main__":
    main()

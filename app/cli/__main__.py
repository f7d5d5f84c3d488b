"""`python -m tradespace.app.cli` is the `tradespace` command."""

from . import main

if __name__ == "__main__":
    main()

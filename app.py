"""Start the dashboard. Takes the options of `pmuplace serve`."""

from pmuplace.cli import main

if __name__ == "__main__":
    main()

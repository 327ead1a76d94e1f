import sys

from cjrp.cli import main

if __name__ == "__main__":
    sys.exit(main())

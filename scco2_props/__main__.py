import sys

from scco2_props.cli import main

if __name__ == "__main__":
    sys.exit(main())

import sys

from scco2_props.cli import main

sys.exit(main())

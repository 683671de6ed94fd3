import sys

from permsure.cli import main

sys.exit(main())

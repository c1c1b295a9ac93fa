"""`python -m cyibm` is the `cyibm` command."""

import sys

from cyibm.cli import main

sys.exit(main())

"""What the standalone executable runs."""

import sys

from malaria_desktop.__main__ import main

sys.exit(main())

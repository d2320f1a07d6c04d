#!/usr/bin/env python
"""Django's commands and the service's own, on the standalone project."""

import sys

from premis_event_service.standalone.command import main

if __name__ == "__main__":
    sys.exit(main())

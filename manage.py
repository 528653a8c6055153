#!/usr/bin/env python
"""The same command as `rcm`, for use in a checkout."""

from rcm_site.cli import main

if __name__ == "__main__":
    main()

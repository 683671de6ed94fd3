#!/usr/bin/env python
"""The same as the `permsure-server` command."""

from webapp.manage import main

if __name__ == "__main__":
    main()

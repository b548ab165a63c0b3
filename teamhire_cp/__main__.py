"""`python -m teamhire_cp`."""

from teamhire_cp.cli import main

main()

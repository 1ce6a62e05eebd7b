"""`python -m mgcli` is the `mgenv` command."""

from mgcli.main import main

if __name__ == "__main__":
    main()

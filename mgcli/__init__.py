"""The `mgenv` command and the HTML report."""

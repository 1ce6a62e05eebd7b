"""Charts as plain data, which the page embeds and `mgcli.figures` hands to plotly."""

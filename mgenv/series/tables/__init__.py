"""Tables of a series, as historians, meters and spreadsheets save them."""

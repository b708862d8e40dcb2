"""Tables of bids and returned forms into a tender."""

"""The specification, the bid form and the tabulation of bids."""

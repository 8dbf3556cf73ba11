"""What bids are made from, and the files that they are sent in."""

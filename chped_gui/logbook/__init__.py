"""The plant's memory: dated values, and the plans and bids that were issued."""

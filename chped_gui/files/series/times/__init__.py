"""When each row of a series file begins and ends."""

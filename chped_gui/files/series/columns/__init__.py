"""What each column of a series file gives, and in what unit."""

"""The plant, its costs and limits, and the checks on them. No Qt, no files."""

"""The Audit tab: set points from elsewhere, costed and checked."""

"""The Dispatch tab: one period."""

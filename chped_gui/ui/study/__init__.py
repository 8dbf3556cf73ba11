"""The Study tab: methods compared over many seeds."""

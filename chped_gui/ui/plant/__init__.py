"""The Plant tab: the one home of all that describes the plant."""

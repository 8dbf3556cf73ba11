"""The ways to find a plan and to prove it. They see the linear model, never the equipment."""

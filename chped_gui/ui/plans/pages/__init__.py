"""The pages of the Schedule tab. Each draws what it is shown, once it is in view."""

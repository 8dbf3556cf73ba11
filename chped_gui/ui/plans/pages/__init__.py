"""The pages of the Plans tab. Each draws what it is shown, once it is in view."""

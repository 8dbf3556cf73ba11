"""The Plans tab: series in, a plan for many periods out."""

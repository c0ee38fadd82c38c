"""The repaired model, as readable as the paper. What speeds it up is in `milp.exact`."""

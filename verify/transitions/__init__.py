"""A user's own populations under a change of fertility: the exact answer, and the papers'."""

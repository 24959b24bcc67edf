"""The Laplace transform of a schedule, and stable population theory by way of it."""

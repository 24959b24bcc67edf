"""Worker processes that run jobs under a time limit."""

"""One module a command, each with `arguments(parser)` and `run(options)`.

`run` returns what to print, or that and an exit status. Only the chosen module is imported.
"""

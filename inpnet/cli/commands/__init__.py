"""One module for each command. Each parses its arguments and calls the library."""

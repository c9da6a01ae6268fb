"""What the package shares with the process that runs a user's .py file for the program.

The program has these modules built in, so they import nothing else of the package.
"""

"""Release the problem sets and grade what comes back.

The appendix "For instructors" says how to use it, and README.md how it works.
"""


class CourseworkError(Exception):
    """Something that the instructor must put right before the command can go on."""

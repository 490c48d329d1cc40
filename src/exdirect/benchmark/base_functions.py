"""What a built-in problem's name tells of the function that it is an instance or variant of."""


def function_of(problem: str) -> str:
    """A name that the problem shares with just the other instances and variants of its function."""
    return problem


def group_of(problem: str) -> str:
    """The title of its function's group, as COCO has them; empty if it is in none."""
    return ""

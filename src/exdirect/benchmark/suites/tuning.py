"""What the tuning of a solver saw of a suite."""

# From the least to the most.
GRADES = {
    "unseen": "unseen",
    "instances": "other instances",
    "guided": "guided the design",
    "tuned": "tuned on",
}

# Formats 1 and 2, and suite files of their time, say only yes or no. A built-in suite for which
# that misleads is known by its note, which is given here with the grade and the note that are true.
CORRECTIONS = {
    "Tuning used instances from 101 of the same functions, and none of these.": (
        "instances",
        "Tuning used instances from 101 of the same functions.",
    ),
    "Tuning used other functions of the same classes, from number 1001.": (
        "instances",
        "Tuning used other functions of the same classes, from number 1001.",
    ),
    "Tuning used the other half of the selection, and none of these.": (
        "guided",
        "Tuning used the other half of the selection, but HS72 of this half guided the design.",
    ),
    "Tuning used other functions of this generator, but results on these guided the design.": (
        "guided",
        "Tuning used other functions of this generator, but results on these guided the design.",
    ),
}

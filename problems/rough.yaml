# Bowls with a jump, a failing side, a pass-or-fail or steep constraint, kinks, or steep walls.
suites:
  rough:
    title: Rough bowls
    family: rough
    kind: absolute
    tolerances: [1e-3]
    tuning: tuned
    tuning_note: Tuning saw these problems.
    problems: [rough/1..108]

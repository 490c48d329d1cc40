# The problems of CEC 2006 and CUTEst that have equalities. They need the extra `cutest`.
# Variants of one model are one function. In the order of their first names, the functions go to
# the two halves in turn.
defaults:
  family: equalities
  kind: relative
  tolerances: [1e-1, 1e-2, 1e-3, 1e-4]
  outside: true
  libraries: [pymoo, optiprofiler]
suites:
  equalities:
    title: Equalities
    tuning: unseen
    tuning_note: Tuning used the other half of the selection.
    problems: [
      cec2006/g03, cec2006/g11, cec2006/g14, cutest/hs111, cec2006/g17, cutest/hs87, cec2006/g23,
      cutest/cvxqp1, cutest/hong, cutest/hs41, cutest/hs54, cutest/hs62, cutest/hs71,
      cutest/jannson3
    ]
    functions:
      cec2006/g14: [cec2006/g14, cutest/hs111]
      cec2006/g17: [cec2006/g17, cutest/hs87]
  tuning-equalities:
    title: Equalities, for tuning
    tuning: tuned
    tuning_note: These are tuning problems.
    problems: [
      cec2006/g05, cutest/hs74, cutest/hs75, cec2006/g13, cutest/hs80, cutest/hs81, cec2006/g15,
      cec2006/g21, cutest/alsotame, cutest/dualc1, cutest/hs114, cutest/hs53, cutest/hs60,
      cutest/hs68, cutest/hs69, cutest/hs99, cutest/lin
    ]
    functions:
      cec2006/g05: [cec2006/g05, cutest/hs74, cutest/hs75]
      cec2006/g13: [cec2006/g13, cutest/hs80, cutest/hs81]
      cutest/hs68: [cutest/hs68, cutest/hs69]

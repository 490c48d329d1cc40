# Twelve sums of squares on random boxes, without noise and with it. They need the extra `cutest`.
# Each is 0 at its optimum and 1 at its centre, or 100 with -x100. The factors keep random points
# from the targets.
defaults:
  family: squares
  kind: absolute
  tolerances: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
  outside: true
  libraries: [optiprofiler]
  tuning: instances
  tuning_note: Tuning used instances from 101 of the same functions.
suites:
  squares:
    title: "Sums of squares"
    problems: &report [
      squares-f1-x100/1..5, squares-f2-x100/1..5, squares-f3-x10/1..5, squares-f4-x100/1..5,
      squares-f5-x10/1..5, squares-f6-x10/1..5, squares-f7-x10/1..5, squares-f8-x10/1..5,
      squares-f9-x1000/1..5, squares-f10/1..5, squares-f11-x10/1..5, squares-f12/1..5
    ]
  squares-absolute:
    title: "Sums of squares, absolute noise"
    problems: *report
    noise: {absolute: 1e-3}
  squares-relative:
    title: "Sums of squares, relative noise"
    problems: *report
    noise: {relative: 0.1}
  tuning-squares:
    title: "Sums of squares, for tuning"
    problems: &tuning [
      squares-f1-x100/101..115, squares-f2-x100/101..115, squares-f3-x10/101..115,
      squares-f4-x100/101..115, squares-f5-x10/101..115, squares-f6-x10/101..115,
      squares-f7-x10/101..115, squares-f8-x10/101..115, squares-f9-x1000/101..115,
      squares-f10/101..115, squares-f11-x10/101..115, squares-f12/101..115
    ]
    tuning: tuned
    tuning_note: These are tuning instances.
  tuning-squares-absolute:
    title: "Sums of squares, absolute noise, for tuning"
    problems: *tuning
    noise: {absolute: 1e-3}
    tuning: tuned
    tuning_note: These are tuning instances.
  tuning-squares-relative:
    title: "Sums of squares, relative noise, for tuning"
    problems: *tuning
    noise: {relative: 0.1}
    tuning: tuned
    tuning_note: These are tuning instances.

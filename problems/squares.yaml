# Twelve sums of squares on random boxes, each 1 at its centre and 0 at its optimum, without noise
# and with it. They need the extra `cutest`.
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
    problems: [squares-f1..12/1..5]
  squares-absolute:
    title: "Sums of squares, absolute noise"
    problems: [squares-f1..12/1..5]
    noise: {absolute: 1e-3}
  squares-relative:
    title: "Sums of squares, relative noise"
    problems: [squares-f1..12/1..5]
    noise: {relative: 0.1}
  tuning-squares:
    title: "Sums of squares, for tuning"
    problems: [squares-f1..12/101..115]
    tuning: tuned
    tuning_note: These are tuning instances.
  tuning-squares-absolute:
    title: "Sums of squares, absolute noise, for tuning"
    problems: [squares-f1..12/101..115]
    noise: {absolute: 1e-3}
    tuning: tuned
    tuning_note: These are tuning instances.
  tuning-squares-relative:
    title: "Sums of squares, relative noise, for tuning"
    problems: [squares-f1..12/101..115]
    noise: {relative: 0.1}
    tuning: tuned
    tuning_note: These are tuning instances.

# The functions of constrained GKLS that are for tuning. No report rests on them.
defaults:
  family: cgkls
  tolerances: [1e-2, 1e-3, 1e-4]
  headline: 1e-3
  tuning: tuned
  tuning_note: These are tuning instances.
suites:
  tuning-cgkls-2d:
    title: "Constrained GKLS, 2-D, for tuning"
    problems:
      - cgkls-2d/1001..1100
      - cgkls-2d-tight/1001..1100
      - cgkls-2d-corner/1001..1100
      - cgkls-2d-scaled/1001..1100
      - cgkls-2d-jump/1001..1100
  tuning-cgkls-3d:
    title: "Constrained GKLS, 3-D, for tuning"
    problems:
      - cgkls-3d/1001..1100
      - cgkls-3d-tight/1001..1100
      - cgkls-3d-corner/1001..1100
      - cgkls-3d-scaled/1001..1100
      - cgkls-3d-jump/1001..1100
  tuning-cgkls-4d:
    title: "Constrained GKLS, 4-D, for tuning"
    problems:
      - cgkls-4d/1001..1100
      - cgkls-4d-tight/1001..1100
      - cgkls-4d-corner/1001..1100
      - cgkls-4d-scaled/1001..1100
      - cgkls-4d-jump/1001..1100
  tuning-cgkls-5d:
    title: "Constrained GKLS, 5-D, for tuning"
    problems:
      - cgkls-5d/1001..1100
      - cgkls-5d-tight/1001..1100
      - cgkls-5d-corner/1001..1100
      - cgkls-5d-scaled/1001..1100
      - cgkls-5d-jump/1001..1100

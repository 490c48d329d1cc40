# The functions of holed GKLS that are for tuning. No report rests on them.
defaults:
  family: hgkls
  tolerances: [1e-2, 1e-3, 1e-4]
  headline: 1e-3
  tuning: tuned
  tuning_note: These are tuning instances.
suites:
  tuning-hgkls-2d:
    title: "Holed GKLS, 2-D, for tuning"
    problems:
      - hgkls-2d/1001..1100
      - hgkls-2d-corner/1001..1100
      - hgkls-2d-scaled/1001..1100
      - hgkls-2d-jump/1001..1100
      - hgkls-2d-cliff/1001..1100
      - hgkls-2d-passfail/1001..1100
  tuning-hgkls-3d:
    title: "Holed GKLS, 3-D, for tuning"
    problems:
      - hgkls-3d/1001..1100
      - hgkls-3d-corner/1001..1100
      - hgkls-3d-scaled/1001..1100
      - hgkls-3d-jump/1001..1100
      - hgkls-3d-cliff/1001..1100
      - hgkls-3d-passfail/1001..1100
  tuning-hgkls-4d:
    title: "Holed GKLS, 4-D, for tuning"
    problems:
      - hgkls-4d/1001..1100
      - hgkls-4d-corner/1001..1100
      - hgkls-4d-scaled/1001..1100
      - hgkls-4d-jump/1001..1100
      - hgkls-4d-cliff/1001..1100
      - hgkls-4d-passfail/1001..1100
  tuning-hgkls-5d:
    title: "Holed GKLS, 5-D, for tuning"
    problems:
      - hgkls-5d/1001..1100
      - hgkls-5d-corner/1001..1100
      - hgkls-5d-scaled/1001..1100
      - hgkls-5d-jump/1001..1100
      - hgkls-5d-cliff/1001..1100
      - hgkls-5d-passfail/1001..1100

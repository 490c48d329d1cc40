# The eight standard GKLS classes, with the stopping rule of the published tables.
defaults:
  family: gkls
  kind: distance
  tuning: guided
  tuning_note: Tuning used other functions of this generator, but results on these guided the design.
suites:
  gkls-1: {title: GKLS class 1, problems: [gkls-1/1..100], tolerances: [1e-4]}
  gkls-2: {title: GKLS class 2, problems: [gkls-2/1..100], tolerances: [1e-4]}
  gkls-3: {title: GKLS class 3, problems: [gkls-3/1..100], tolerances: [1e-6]}
  gkls-4: {title: GKLS class 4, problems: [gkls-4/1..100], tolerances: [1e-6]}
  gkls-5: {title: GKLS class 5, problems: [gkls-5/1..100], tolerances: [1e-6]}
  gkls-6: {title: GKLS class 6, problems: [gkls-6/1..100], tolerances: [1e-6]}
  gkls-7: {title: GKLS class 7, problems: [gkls-7/1..100], tolerances: [1e-7]}
  gkls-8: {title: GKLS class 8, problems: [gkls-8/1..100], tolerances: [1e-7]}

# CUTEst's small problems with bounds and inequalities, in two halves. They need the extra `cutest`.
defaults:
  family: cutest
  kind: relative
  tolerances: [1e-2, 1e-3, 1e-4]
  outside: true
  libraries: [optiprofiler]
suites:
  cutest:
    title: CUTEst
    tuning: guided
    tuning_note: Tuning used the other half of the selection, but HS72 of this half guided the design.
    problems: [
      cutest/avgasa, cutest/avgasb, cutest/biggsc4, cutest/camshape, cutest/hatfldh,
      cutest/himmelp2, cutest/himmelp3, cutest/himmelp4, cutest/himmelp5, cutest/himmelp6,
      cutest/hs105, cutest/hs21, cutest/hs30, cutest/hs34, cutest/hs59, cutest/hs65, cutest/hs66,
      cutest/hs67, cutest/hs72, cutest/hs84, cutest/jannson4, cutest/reading4, cutest/scw1,
      cutest/svanberg, cutest/twobars
    ]
  tuning-cutest:
    title: CUTEst, for tuning
    tuning: tuned
    tuning_note: These are tuning problems.
    problems: [
      cutest/hs101, cutest/hs102, cutest/hs103, cutest/hs104, cutest/hs106, cutest/hs18,
      cutest/hs19, cutest/hs23, cutest/hs31, cutest/hs35i, cutest/hs36, cutest/hs37, cutest/hs70,
      cutest/hs76i, cutest/hs83, cutest/hs85, cutest/hs95, cutest/hs96, cutest/hs97, cutest/hs98,
      cutest/synthes1, cutest/zecevic2, cutest/zecevic3, cutest/zecevic4
    ]

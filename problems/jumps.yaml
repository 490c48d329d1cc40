# Nine kinds of jump, for tuning. No report rests on them.
defaults:
  family: jumps
  kind: absolute
  tolerances: [1e-1, 1e-2, 1e-3, 1e-4]
  tuning: tuned
  tuning_note: These are tuning problems.
suites:
  tuning-jumps-2d:
    title: "Jumps, 2-D, for tuning"
    problems:
      - jumps-2d-meeting/1..100
      - jumps-2d-curved/1..100
      - jumps-2d-staircase/1..100
      - jumps-2d-terraces/1..100
      - jumps-2d-charges/1..100
      - jumps-2d-limit/1..100
      - jumps-2d-failing/1..100
      - jumps-2d-passfail/1..100
      - jumps-2d-bands/1..100
  tuning-jumps-3d:
    title: "Jumps, 3-D, for tuning"
    problems:
      - jumps-3d-meeting/1..100
      - jumps-3d-curved/1..100
      - jumps-3d-staircase/1..100
      - jumps-3d-terraces/1..100
      - jumps-3d-charges/1..100
      - jumps-3d-limit/1..100
      - jumps-3d-failing/1..100
      - jumps-3d-passfail/1..100
      - jumps-3d-bands/1..100
  tuning-jumps-4d:
    title: "Jumps, 4-D, for tuning"
    problems:
      - jumps-4d-meeting/1..100
      - jumps-4d-curved/1..100
      - jumps-4d-staircase/1..100
      - jumps-4d-terraces/1..100
      - jumps-4d-charges/1..100
      - jumps-4d-limit/1..100
      - jumps-4d-failing/1..100
      - jumps-4d-passfail/1..100
      - jumps-4d-bands/1..100
  tuning-jumps-5d:
    title: "Jumps, 5-D, for tuning"
    problems:
      - jumps-5d-meeting/1..100
      - jumps-5d-curved/1..100
      - jumps-5d-staircase/1..100
      - jumps-5d-terraces/1..100
      - jumps-5d-charges/1..100
      - jumps-5d-limit/1..100
      - jumps-5d-failing/1..100
      - jumps-5d-passfail/1..100
      - jumps-5d-bands/1..100

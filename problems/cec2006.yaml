# The CEC 2006 problems that have only inequality constraints, to 0.01% of the optimum.
suites:
  cec2006:
    title: CEC 2006
    family: cec2006
    kind: relative
    tolerances: [1e-4]
    libraries: [pymoo]
    tuning: tuned
    tuning_note: Tuning saw these problems.
    problems:
      - cec2006/g01
      - cec2006/g02
      - cec2006/g04
      - cec2006/g06
      - cec2006/g07
      - cec2006/g08
      - cec2006/g09
      - cec2006/g10
      - cec2006/g12
      - cec2006/g16
      - cec2006/g18
      - cec2006/g19
      - cec2006/g24

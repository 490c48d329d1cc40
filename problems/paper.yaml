# Problems 1, 3 and 7 of Gorodetsky (2020), reconstructed, at the paper's tolerances.
defaults:
  tolerances: {gorodetsky-1: 0.002, gorodetsky-3: 0.00051, gorodetsky-7: 0.00051}
  tuning: tuned
  tuning_note: Tuning saw these three problems.
suites:
  paper:
    title: Gorodetsky's problems
    family: paper
    problems: [gorodetsky-1, gorodetsky-3, gorodetsky-7]
  paper-shifted:
    title: Gorodetsky's problems, shifted
    family: paper-shifted
    problems: [gorodetsky-1/1..100, gorodetsky-3/1..100, gorodetsky-7/1..100]

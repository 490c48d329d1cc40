# Real simulators, each 0 at its best known point and 1 at the centre of its box, or 100 with -x100.
# The factors keep random points from the targets. They need the extra `simulators`.
# No tuning may use them: they are the suite that the solvers have never seen.
suites:
  simulators:
    title: Simulators
    family: simulators
    kind: absolute
    tolerances: [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
    outside: true
    libraries: [pints, fcmaes]
    tuning: unseen
    problems: [
      pints-fitzhugh-nagumo-x10/1..2, pints-goodwin/1..2, pints-hes1-x10/1..2,
      pints-hodgkin-huxley-x10/1..2, pints-logistic-x100/1..2, pints-lotka-volterra/1..2,
      pints-repressilator-x100/1..2, pints-sir-x100/1..2,
      gtop/cassini-1, gtop/cassini-2, gtop/gtoc-1, gtop/messenger, gtop/messenger-full,
      gtop/rosetta, gtop/sagas-x100
    ]

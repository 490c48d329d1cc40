# Real simulators, each 1 at the centre of its box and 0 at its best known point. They need the extra
# `simulators`. No tuning may use them: they are the suite that the solvers have never seen.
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
      pints-fitzhugh-nagumo/1..2, pints-goodwin/1..2, pints-hes1/1..2, pints-hodgkin-huxley/1..2,
      pints-logistic/1..2, pints-lotka-volterra/1..2, pints-repressilator/1..2, pints-sir/1..2,
      gtop/cassini-1, gtop/cassini-2, gtop/gtoc-1, gtop/messenger, gtop/messenger-full,
      gtop/rosetta, gtop/sagas
    ]

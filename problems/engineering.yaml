# Classical engineering designs. The targets are relative to the best known values.
suites:
  engineering:
    title: Engineering designs
    family: engineering
    kind: relative
    tolerances: [1e-2, 1e-3, 1e-4]
    outside: true
    tuning: tuned
    tuning_note: Tuning used the spring and problems of the cantilever's form, and none of the other nine.
    problems: [
      engineering/spring, engineering/welded-beam, engineering/pressure-vessel,
      engineering/speed-reducer, engineering/three-bar-truss, engineering/cantilever,
      engineering/tubular-column, engineering/i-beam, engineering/piston-lever,
      engineering/bulkhead, engineering/gas-compressor
    ]

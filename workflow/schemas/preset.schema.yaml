# Three keywords are our own. `expects` words the error for a wrong value. `aliases` are other
# spellings of keys. Under `shorthand`, a key may be empty, and one item may stand for a list.
$schema: https://json-schema.org/draft/2020-12/schema
description: A file in config/, or the keys given with --config. docs/study.md and docs/report.md explain them.
type: object
additionalProperties: false
properties:
  preset: {type: string, description: "The name of a file in config/, or a file's path; for --config."}
  renew: {type: [string, array], items: {type: string}, minItems: 1, description: For --config.}
  against: {type: string, minLength: 1}
  record_levels: {enum: [90, 9, 3, 1]}
  seed: {type: integer, minimum: 0}
  seeds: {type: integer, minimum: 1}
  budget: {type: [number, string]}
  time_limit: {type: number, exclusiveMinimum: 0}
  job_trials: {type: integer, minimum: 1}
  solvers: {$ref: "#/$defs/solvers"}
  suites: {$ref: "#/$defs/suites"}
  experiments:
    type: object
    additionalProperties:
      type: object
      additionalProperties: false
      required: [solvers, suites]
      properties:
        solvers: {$ref: "#/$defs/solvers"}
        suites: {$ref: "#/$defs/suites"}
  report:
    type: [object, "null"]
    shorthand: true
    additionalProperties: false
    properties:
      title: {$ref: "#/$defs/text"}
      author: {type: array, items: {$ref: "#/$defs/text"}}
      solver: {$ref: "#/$defs/text"}
      include: {type: array, items: {enum: [methods, reproduction]}}
  figures:
    type: [object, "null"]
    shorthand: true
    aliases: {colors: colours, fontsize: font_size}
    additionalProperties: false
    properties:
      solvers: &names {type: array, minItems: 1, items: {$ref: "#/$defs/text"}}
      highlight: *names
      suites: *names
      budget: {type: [number, string]}
      tolerance:
        <<: &tolerance
          type: [number, string]
          exclusiveMinimum: 0
          maximum: 1.0e+99
          pattern: '^\s*\+?(?=[0.]*[1-9])(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?\s*%?\s*$'
          expects: a positive number such as 1e-3 or 1%
        type: [number, string, object]
        additionalProperties: *tolerance
      formats: {type: array, minItems: 1, items: {enum: [pdf, svg, png, eps]}}
      width:
        type: [number, string]
        pattern: '^\s*\d+\.?\d*\s*[A-Za-z]*\s*$'
        expects: a width such as 3.3in, 85mm or 240pt
      font_size: {type: number, minimum: 4, maximum: 30}
      dpi: {type: integer, minimum: 50, maximum: 1200}
      colours:
        type: object
        additionalProperties:
          type: string
          expects: >-
            a colour's name, or a code in quotes such as "#0072b2". Without the quotes, YAML takes #
            for the start of a comment
      labels: {type: object, additionalProperties: {$ref: "#/$defs/text"}}
      placements:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [solver, problem]
          properties:
            solver: {$ref: "#/$defs/text"}
            problem: {$ref: "#/$defs/text"}
            suite: {$ref: "#/$defs/text"}
            seed: {type: integer, minimum: 0}
            trials: {type: integer, minimum: 1}
            variables:
              type: array
              items: {type: [integer, string], minimum: 1}
              minItems: 2
              maxItems: 2
              uniqueItems: true
      replay_seconds: {type: number, exclusiveMinimum: 0}

$defs:
  text: {type: string, pattern: '\S', expects: text. Put the text in quotes}
  solvers:
    type: array
    minItems: 1
    items:
      type: [string, object]
      additionalProperties: false
      required: [solver]
      properties:
        solver: {type: string}
        label: {type: string, minLength: 1}
        params: {type: object}
        vary:
          type: object
          additionalProperties: {type: [array, string]}
        seeds: {type: integer, minimum: 1}
        budget:
          type: [number, string, object]
          additionalProperties: {type: [number, string]}
        suites: {type: array, minItems: 1, items: {type: string}}
        max_dimension: {type: integer, minimum: 1}
        time_limit: {type: number, exclusiveMinimum: 0}
        job_trials: {type: integer, minimum: 1}
  suites:
    type: [array, object]
    minItems: 1
    minProperties: 1
    items: {type: string}
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      properties:  # The keys of a suite in suites.schema.yaml are added to these.
        instances: {type: integer, minimum: 1}
        budget: {type: [number, string]}
        seeds: {type: integer, minimum: 1}

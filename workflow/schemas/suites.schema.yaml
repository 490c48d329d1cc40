$schema: https://json-schema.org/draft/2020-12/schema
description: A YAML file in problems/. docs/extending.md explains the keys.
type: object
additionalProperties: false
required: [suites]
properties:
  defaults: {$ref: "#/$defs/suite"}
  suites:
    type: object
    additionalProperties: {$ref: "#/$defs/suite"}

$defs:
  suite:
    type: object
    additionalProperties: false
    properties:
      title: {type: string}
      family: {type: string, minLength: 1}
      outside: {type: boolean}
      tuning: {enum: [unseen, instances, guided, tuned, true, false]}
      tuning_note: {type: string}
      libraries: {type: array, items: {type: string, minLength: 1}}
      variant: {enum: [plain, tight, corner, scaled, jump, cliff, passfail]}
      problems:
        type: array
        minItems: 1
        items: {type: string}
      kind: {enum: [absolute, relative, reduction, distance]}
      tolerances:
        type: [array, object]
        minItems: 1
        items: {$ref: "#/$defs/tolerance"}
        additionalProperties: {$ref: "#/$defs/tolerance"}
      headline: {$ref: "#/$defs/tolerance"}
      functions: {$ref: "#/$defs/classes"}
      groups: {$ref: "#/$defs/classes"}
      noise:
        type: object
        additionalProperties: false
        properties:
          absolute: {type: number, minimum: 0, maximum: 1e300}
          relative: {type: number, minimum: 0, maximum: 1e300}
      start: {enum: [coco]}
      score: {enum: [coco]}
      feasibility_tolerance: {type: number, minimum: 0, maximum: 1e300}
  tolerance: {type: number, exclusiveMinimum: 0, maximum: 1e300}
  classes:
    type: object
    additionalProperties: {type: array, minItems: 1, items: {type: string}}

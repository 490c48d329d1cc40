# conda env create --file environment.yml && conda activate exdirect
# The libraries come through pip, at the versions that ./run installs.
# For the preset `wide`, add the extras egobox and nomad to the last line.
name: exdirect
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint pins.txt
      # In a folder made by `exdirect init`, put the path of a clone in place of the dot.
      - --editable .[workflow,coco,cutest,slurm]

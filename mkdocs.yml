site_name: exdirect
site_description: Solvers and a benchmark for constrained black-box global optimisation
strict: true
use_directory_urls: false # so that the built site also opens from a folder
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
exclude_docs: "*.py"
hooks: [docs/hooks.py]

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            members_order: source

nav:
  - Start:
      - index.md
      - tutorial.md
      - gallery.md
  - Solve a problem:
      - api.md
      - workers.md
      - earlier-trials.md
  - Compare solvers:
      - compare.md
      - study.md
      - study-folder.md
      - extending.md
      - problem-kinds.md
      - other-languages.md
      - try.md
      - stored-studies.md
      - tuning.md
      - report.md
      - page.md
      - cluster.md
  - Background:
      - results.md
      - method.md
      - problems.md
      - holed-gkls.md
      - baselines.md
      - statistics.md
      - performance.md
  - Reference:
      - reference.md
      - commands.md
      - formats.md
      - trial-log.md
      - glossary.md
      - upgrading.md
      - architecture.md

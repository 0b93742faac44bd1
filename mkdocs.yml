site_name: Schedra
site_description: A constraint-based scheduling solver in Python
use_directory_urls: false  # so that site/index.html opens without a server
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_hooks.py]
watch: [core, examples, plugins]

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default}
    - {media: "(prefers-color-scheme: dark)", scheme: slate}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search

nav:
  - Schedra: index.md
  - Modelling:
      - first-model.md
      - cookbook.md
      - modelling.md
      - solving.md
      - explaining.md
      - cp-optimizer.md
      - migrating.md
      - examples/README.md
  - Files and commands:
      - tables.md
      - week.md
      - reports.md
      - command-line.md
      - model-files.md
      - cpo-files.md
      - clusters.md
  - Plugins:
      - plugins.md
      - writing-a-plugin.md
      - papers.md
      - The families:
          - temporal: plugins/temporal/README.md
          - arithmetic: plugins/arithmetic/README.md
          - disjunctive: plugins/disjunctive/README.md
          - cumulative: plugins/cumulative/README.md
          - setups: plugins/setups/README.md
          - calendar: plugins/calendar/README.md
          - state: plugins/state/README.md
          - preemptive: plugins/preemptive/README.md
          - overloaded: plugins/overloaded/README.md
          - modal-graph: plugins/modal-graph/README.md
          - costs: plugins/costs/README.md
          - search: plugins/search/README.md
          - formats: plugins/formats/README.md
          - tables: plugins/tables/README.md
          - papers: plugins/papers/README.md
  - Reference:
      - api.md
      - plugin-api.md
      - architecture.md
      - limits.md
      - benchmarks.md

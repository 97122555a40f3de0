# The site of the manual, which `make docs` builds with Zensical.
site_name: ohmflow
site_dir: target/site
# The pages then link to each other when opened as files, too.
use_directory_urls: false

theme:
  font: false
  features: [content.code.copy, navigation.sections, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            modernize_annotations: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Guides:
      - guides/assignment.md
      - guides/transport.md
      - guides/segmentation.md
      - guides/bottlenecks.md
      - guides/shipments.md
      - guides/circuits.md
      - guides/choosing.md
  - Manual:
      - api.md
      - inputs.md
      - cli.md
      - formats.md
      - interoperation.md
      - methods.md
      - accuracy.md
      - electrical.md
      - rounding.md
      - performance.md
      - changelog.md
  - Reference:
      - reference/graphs.md
      - reference/assignment.md
      - reference/flows.md
      - reference/circuits.md
      - reference/rounding.md
      - reference/plots.md
      - reference/stand-ins.md
      - reference/options.md
  - Inside:
      - walkthrough.md
      - paper.md
      - architecture.md
      - contributing.md

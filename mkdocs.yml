site_name: inpnet
site_description: Read, solve and write water-network models in EPANET's .inp format
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # system fonts, so that the built manual needs no network
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey

extra_css:
  - style.css

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false

# docs/index.md lists the same pages in the same order, for those who read the plain Markdown.
nav:
  - Contents: index.md
  - Getting started:
      - installing.md
      - tutorial.md
      - coming-from-wntr.md
  - The network:
      - model.md
      - editing.md
      - restructuring.md
      - checking.md
      - inp-format.md
  - Solving:
      - solving.md
      - re-solving.md
      - leaks.md
      - water-quality.md
      - energy.md
      - classical-methods.md
      - homework.md
      - hydraulics.md
  - Tasks:
      - comparing.md
      - before-and-after.md
      - converting.md
      - tables.md
      - gis.md
      - wntr.md
      - overwriting.md
      - equivalent-pipes.md
      - skeletonization.md
      - sizing.md
      - economic-design.md
      - low-pressure.md
      - studies.md
      - measurements.md
      - calibrating.md
      - sensitivities.md
      - metrics.md
      - saving-results.md
      - plots.md
      - report.md
  - Reference:
      - commands.md
      - options.md
      - api.md
      - speed.md
      - limits.md
  - Development:
      - writing-docs.md

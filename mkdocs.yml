site_name: Quakescore
site_description: Tests of earthquake forecasts
use_directory_urls: false
strict: true
validation:
  omitted_files: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__
theme:
  name: material
  font: false  # or it would be fetched from another host
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins: [search]
nav:
  - README.md
  - tutorial.md
  - How-to:
      - python.md
      - cli.md
      - dashboard.md
      - preparing.md
      - guide.md
      - fits.md
      - scoring.md
      - likelihoods.md
      - experiments.md
      - floatcsep.md
      - pycsep.md
      - operating.md
      - developing.md
  - Reference:
      - formats.md
      - rules.md
      - Methods:
          - methods/README.md
          - methods/diagnosis.md
          - methods/consistency.md
          - methods/comparison.md
          - methods/skill.md
          - methods/through_time.md
          - methods/cell_residuals.md
          - methods/second_order.md
          - methods/residual_points.md
          - methods/branching.md
          - methods/studies.md
          - reference/methods.md
      - reference/options.md
      - reference/python.md
      - reference/commands.md
      - api.md
  - Background:
      - clustering.md
      - published.md
      - clements-2011.md
      - fitted-papers.md
      - performance.md

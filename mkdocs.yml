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
  - concepts.md
  - What you came for:
      - evaluate.md
      - compare.md
      - backtest.md
      - aftershocks.md
      - experiments.md
      - operating.md
  - On the way:
      - preparing.md
      - fits.md
      - python.md
      - api.md
  - How it works:
      - formats.md
      - rules.md
      - clustering.md
      - Methods:
          - methods/README.md
          - methods/diagnosis.md
          - methods/tests.md
          - methods/skill.md
          - methods/residuals.md
      - validation.md
      - performance.md
      - developing.md
  - Reference:
      - reference/options.md
      - reference/methods.md
      - reference/python.md
      - reference/commands.md
      - reference/routes.md
      - reference/settings.md

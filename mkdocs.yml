# `make docs` copies the pages and all that they link to into docs_dir, and builds the site.
site_name: tdbench
docs_dir: .tools/pages
site_dir: dist/site
use_directory_urls: false
strict: true
hooks: [scripts/typeset.py]
extra_css: [docs/site.css]

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

not_in_nav: |
  /results/
  /library/submissions/
  /library/leaderboard/

nav:
  - Overview: README.md
  - docs/README.md
  - docs/glossary.md
  - Methods:
      - docs/adding-a-method.md
      - docs/python.md
      - docs/scoring.md
      - docs/leaderboard.md
      - docs/methods.md
      - docs/agents.md
      - docs/schemes.md
  - Cases:
      - docs/model.md
      - docs/cases.md
      - docs/uncertainty.md
      - docs/ac.md
      - docs/formats.md
      - docs/opendss.md
      - docs/regions.md
      - docs/library.md
      - library/README.md
  - Studies:
      - docs/experiments.md
      - docs/reports.md
      - docs/measurements.md
  - Look-up:
      - docs/reference.md
      - docs/protocol.md
      - docs/plans.md
  - Development:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - docs/architecture.md

site_name: cyibm
site_dir: build/site
strict: true
hooks: [manual/hooks.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # it would be fetched from the network
  features: [content.code.copy, navigation.footer, navigation.tabs]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey }
extra_css: [assets/manual.css]
extra:
  generator: false
  polyfills: [assets/iframe-worker.js]

markdown_extensions:
  - admonition
  - attr_list
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.arithmatex: { generic: true }
  - pymdownx.superfences

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          options:
            allow_inspection: false # it would import the kernels that this processor cannot run
            docstring_options: { warnings: false }
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Manual:
      - guide.md
      - sides.md
      - grids.md
      - trust.md
      - dashboard.md
      - studies.md
      - case-files.md
  - Course:
      - instructors.md
  - Gallery: gallery.md
  - Method:
      - method.md
      - validation.md
      - performance.md
  - API:
      - api.md
      - reference.md
  - Development:
      - changelog.md
      - contributing.md
      - architecture.md

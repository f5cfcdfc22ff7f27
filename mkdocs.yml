# Build with `./run docs`. tools/docs.py adds the README and fills in the reference.
site_name: gr-scma
site_description: Sparse code multiple access (SCMA) for GNU Radio
site_dir: build/site
use_directory_urls: false # a browser opens no index.html for a folder on disk
hooks: [tools/docs.py]
watch: [README.md, CONTRIBUTING.md]

nav:
  - Home: index.md
  - Start:
      - Installing: installing.md
      - SCMA primer: primer.md
      - "Tutorial 1: a BER curve in GRC": tutorials/grc.md
      - "Tutorial 2: figures in a notebook": tutorials/notebook.md
      - "Tutorial 3: a file over the air": tutorials/radio.md
  - How-to guides:
      - Simulate a link:
          - Error rates: error-rates.md
          - Channels: channels.md
          - Slots with pilots: slots.md
          - LDPC codes: ldpc.md
          - Larger systems: systems.md
          - Your own parts: own-parts.md
      - Work with codebooks:
          - Choosing a codebook: codebooks.md
          - Codebook files: formats.md
          - Measuring codebooks: metrics.md
          - Designing a codebook: design.md
          - Designing for a code: coded-design.md
      - Build flowgraphs:
          - GNU Radio Companion: grc.md
          - Flowgraphs in Python: blocks.md
      - Use radios:
          - Over the air: radio.md
          - Virtual radios: virtual-radios.md
          - Steered uplink: steered-uplink.md
  - Results:
      - When does SCMA beat OFDMA?: ofdma.md
      - Speed: performance.md
      - The five papers, rerun: reproduction/README.md
      - Where we depart from the papers: reproduction/departures.md
  - Reference:
      - Python: reference/python.md
      - Commands: reference/commands.md
      - GRC blocks: reference/blocks.md
      - Conventions: conventions.md
      - Frame format: frame-format.md
      - SigMF extension: scma.sigmf-ext.md
      - Glossary: glossary.md
  - Project:
      - Contributing: contributing.md
      - Architecture: architecture.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the theme's fonts come from the web
  icon:
    logo: material/radio-tower
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
    - toc.follow
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

extra:
  generator: false
extra_css: [assets/manual.css]

plugins:
  - search:
      separator: '[\s\-_.,:=()\[\]"/]+'
  - offline

markdown_extensions:
  - attr_list
  - def_list
  - tables
  - pymdownx.highlight:
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

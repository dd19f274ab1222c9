# `make site`. The site loads nothing from elsewhere, and works from a folder as from a server.
site_name: framelab
site_description: A course on physical page-frame allocation that grades itself
site_dir: build/site

# This has only the site's own style. The hook adds the pages, from where they lie, and their order.
docs_dir: grader/site/files
hooks: [grader/site/hook.py]

theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - search.highlight
    - toc.follow
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: indigo
      toggle: { icon: material/weather-night, name: Go dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: indigo
      toggle: { icon: material/weather-sunny, name: Go light }

extra_css: [site.css]
extra:
  polyfills: [instead-of-iframe-worker.js] # The hook writes it. Without it, a CDN's is loaded.

plugins:
  - search:
      separator: '[\s\-,:;!?=\[\]()"`/]+|\.(?!\d)'
      fields: { title: { boost: 5 } } # At the default, one word of a title outweighs all others.
  - offline

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as GitHub

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

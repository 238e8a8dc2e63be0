# The manual as a site: `./run docs` builds it into build/site. The menu comes from docs/index.md.
site_name: pushsum
site_description: Exact averages and convex optimization over networks that lose messages
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [scripts/site_hooks.py]

theme:
  name: material
  font: false  # The site fetches nothing from elsewhere.
  icon: {logo: material/graph-outline}
  features: [navigation.sections, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: indigo
      toggle: {icon: material/weather-night, name: Switch to dark colours}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: indigo
      toggle: {icon: material/weather-sunny, name: Switch to light colours}
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.highlight
  - toc:
      permalink: true
      # The same anchors as on GitHub.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

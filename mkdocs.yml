# The README's tables of pages are the menu; docs/.site/pages.py adds the pages from outside docs/.
site_name: footfall
site_description: Site selection in a competitive market, with a proven gap
# Plain files, so that the site also opens from a disk.
use_directory_urls: false
hooks: [docs/.site/pages.py]
extra_css: [site.css]
watch: [README.md, CHANGELOG.md, CONTRIBUTING.md, python]

theme:
  name: material
  # The site loads nothing from other hosts.
  font: false
  icon: { logo: material/map-marker-radius }
  features: [content.code.copy, navigation.footer]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: teal }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: teal }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

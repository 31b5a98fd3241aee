site_name: railnoise
site_dir: build/site
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
extra_css: [site.css]

# With --strict, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guides:
      - guides/start.md
      - guides/line.md
      - guides/yard.md
      - guides/attended.md
      - guides/predicting.md
      - guides/report.md
      - guides/checking.md
      - guides/maps.md
      - guides/python.md
  - Methods:
      - methods/levels.md
      - methods/events.md
      - methods/character.md
      - methods/control-point.md
      - methods/prediction.md
      - methods/calibration.md
      - validation.md
      - conformance.md
  - Reference:
      - reference/logs.md
      - reference/formats.md
      - reference/recordings.md
      - reference/weather.md
      - reference/field-notes.md
      - reference/commands.md
      - reference/survey-keys.md
      - reference/results.md
      - reference/python.md
      - glossary.md
  - The project:
      - upgrading.md
      - contributing.md

- id: desc-check
  name: desc check
  description: Run the checks of the .des models that a commit changes, directly or through an import
  entry: desc check --format short --changed
  language: rust
  always_run: true
  require_serial: true

- id: desc-fmt
  name: desc fmt
  description: Format .des models
  entry: desc fmt
  language: rust
  files: (?i)\.des$

- id: desc-check
  name: desc check
  description: Run the opacity checks of .des models
  entry: desc check --format short
  language: rust
  files: \.des$
  require_serial: true

- id: desc-fmt
  name: desc fmt
  description: Format .des models
  entry: desc fmt
  language: rust
  files: \.des$

version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [misspell, nolintlint, revive, unconvert]
  settings:
    misspell:
      # Prose is British, and the names that users type are American.
      mode: restricted
  exclusions:
    generated: lax
    rules:
      # avo is written to be dot-imported, so that a generator reads like assembly.
      - path: internal/engine/kernel/gen/
        text: dot.imports
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

version: "2"
run:
  tests: true
linters:
  default: standard
  enable: [depguard, forbidigo, misspell, nolintlint, revive, unconvert]
  # .ci/lint runs go vet itself.
  disable: [govet]
  settings:
    # The arrows between the layers. .ci/layers proves that each rule can fail.
    depguard:
      rules:
        # Only plugins and the benchmarks link the engine.
        no-engine:
          files:
            - "${base-path}/cmd/**"
            - "${base-path}/config/**"
            - "${base-path}/host/**"
            - "${base-path}/internal/format/**"
            - "${base-path}/internal/plot/**"
            - "${base-path}/sdk/**"
            - "${base-path}/examples/**"
            - "${base-path}/internal/rpc/**"
            - "${base-path}/internal/verify/**"
          deny:
            - {pkg: github.com/geohost/geohost/internal/engine, desc: the engine is for the plugin side only}
        # Tests may open a bundled plugin as their subject.
        no-plugins:
          files:
            - "${base-path}/cmd/**"
            - "${base-path}/config/**"
            - "${base-path}/host/**"
            - "${base-path}/internal/format/**"
            - "${base-path}/internal/plot/**"
            - "${base-path}/sdk/**"
            - "${base-path}/examples/**"
            - "${base-path}/internal/engine/**"
            - "${base-path}/internal/rpc/**"
            - "${base-path}/internal/verify/**"
            - "!$test"
          deny:
            - {pkg: github.com/geohost/geohost/plugins, desc: a plugin is reached through the SDK}
        # The plugin side, and the layers that both sides share, know nothing of files, pictures or pipelines.
        no-host-side:
          files:
            - "${base-path}/sdk/**"
            - "${base-path}/plugins/**"
            - "${base-path}/examples/**"
            - "${base-path}/internal/engine/**"
            - "${base-path}/internal/rpc/**"
            - "${base-path}/internal/verify/**"
          deny:
            - {pkg: github.com/geohost/geohost/config, desc: &no-host-side this is for the host side only}
            - {pkg: github.com/geohost/geohost/host, desc: *no-host-side}
            - {pkg: github.com/geohost/geohost/internal/format, desc: *no-host-side}
            - {pkg: github.com/geohost/geohost/internal/plot, desc: *no-host-side}
        # Formats and pictures serve the host, and pipelines are described without it.
        under-host:
          files:
            - "${base-path}/internal/format/**"
            - "${base-path}/internal/plot/**"
            - "${base-path}/config/**"
          deny:
            - {pkg: github.com/geohost/geohost/host, desc: the host imports this layer}
        # The parser of text is given a decode.Vocabulary, and knows no rule for choosing columns.
        under-columns:
          files:
            - "${base-path}/internal/format/text/**"
            - "!$test"
          deny:
            - {pkg: github.com/geohost/geohost/internal/format/columns, desc: &under-columns use decode.Vocabulary}
            - {pkg: github.com/geohost/geohost/internal/format/names, desc: *under-columns}
        # These layers see only the SDK's oracles, wherever those run.
        no-wire:
          files:
            - "${base-path}/plugins/**"
            - "${base-path}/internal/engine/**"
            - "${base-path}/internal/format/**"
            - "${base-path}/internal/plot/**"
            - "${base-path}/internal/verify/**"
            - "!$test"
          deny:
            - {pkg: github.com/geohost/geohost/internal/rpc, desc: the wire is for the host and the SDK}
        # What is checked shares no code with its checks. Its tests use them.
        no-verify:
          files:
            - "${base-path}/plugins/**"
            - "${base-path}/internal/engine/**"
            - "${base-path}/internal/format/**"
            - "${base-path}/internal/plot/**"
            - "${base-path}/internal/rpc/**"
            - "!$test"
          deny:
            - {pkg: github.com/geohost/geohost/internal/verify, desc: only tests may use the checks here}
        # Whatever else is in internal/ is a leaf. Leaves may use one another, and the SDK's types.
        leaves:
          files:
            - "${base-path}/internal/**"
            - "!${base-path}/internal/engine/**"
            - "!${base-path}/internal/format/**"
            - "!${base-path}/internal/rpc/**"
            - "!${base-path}/internal/verify/**"
            - "!${base-path}/internal/plot/**"
            # The router's tests open a bundled plugin as their subject, as those of the layers may.
            - "!${base-path}/internal/group/*_test.go"
          deny:
            - {pkg: github.com/geohost/geohost/config, desc: &leaves a leaf imports no layer}
            - {pkg: github.com/geohost/geohost/host, desc: *leaves}
            - {pkg: github.com/geohost/geohost/plugins, desc: *leaves}
            - {pkg: github.com/geohost/geohost/sdk/, desc: *leaves}
            - {pkg: github.com/geohost/geohost/internal/engine, desc: *leaves}
            - {pkg: github.com/geohost/geohost/internal/format, desc: *leaves}
            - {pkg: github.com/geohost/geohost/internal/plot, desc: *leaves}
            - {pkg: github.com/geohost/geohost/internal/rpc, desc: *leaves}
            - {pkg: github.com/geohost/geohost/internal/verify, desc: *leaves}
        # The checks measure distances in their own way, so that a fault in the metrics cannot hide itself.
        independent-checks:
          files:
            - "${base-path}/internal/verify/**"
          deny:
            - {pkg: github.com/geohost/geohost/internal/metric, desc: use scan.Between}
        independent-scan:
          list-mode: strict
          files:
            - "${base-path}/internal/verify/scan/**"
            - "!$test"
          allow:
            - $gostd
            - github.com/geohost/geohost/internal/stablemath
            - github.com/geohost/geohost/sdk$
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^sdk\.Metric\.Distance$
          msg: it is the engine's own distance, so use scan.Between
    misspell:
      # Prose is British, and the names that users type are American.
      mode: restricted
  exclusions:
    generated: lax
    rules:
      # The SDK's distance is forbidden to the checks alone.
      - path-except: ^internal/verify/
        linters: [forbidigo]
      # avo is written to be dot-imported, so that a generator reads like assembly.
      - path: internal/engine/kernel/gen/
        text: dot.imports
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

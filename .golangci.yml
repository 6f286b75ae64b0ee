version: "2"
linters:
  default: standard
  enable: [bodyclose, depguard, errorlint, gocritic, nilerr, nolintlint, predeclared, revive, unconvert, unparam, usestdlibvars, wastedassign]
  settings:
    depguard:
      # Imports point one way: base, ingest, classify, sink, the program. Tests may import anything.
      rules:
        base:
          list-mode: lax
          files: ["${config-path}/internal/base/**", "!$test"]
          allow:
            - github.com/shorewatch/shorewatch/internal/base/
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: the helpers import nothing else of ours}
        table:
          list-mode: lax
          files: ["${config-path}/classify/*.go", "!$test"]
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: the table stands by itself}
        ingest:
          list-mode: lax
          files: ["${config-path}/ingest/**", "!$test"]
          allow:
            - github.com/shorewatch/shorewatch/ingest
            - github.com/shorewatch/shorewatch/internal/base/
            - github.com/shorewatch/shorewatch/internal/coast
            - github.com/shorewatch/shorewatch/internal/inputtype
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: ingest knows no later stage}
        classify:
          list-mode: lax
          files: ["${config-path}/classify/**", "!$test"]
          allow:
            - github.com/shorewatch/shorewatch/ingest
            - github.com/shorewatch/shorewatch/classify
            - github.com/shorewatch/shorewatch/internal/base/
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: classify knows no later stage}
        shared:
          list-mode: lax
          files: ["${config-path}/internal/store/**", "${config-path}/internal/coast/**", "${config-path}/internal/inputtype/**", "${config-path}/internal/paging/**", "${config-path}/internal/delivery/**", "!$test"]
          allow:
            - github.com/shorewatch/shorewatch/ingest
            - github.com/shorewatch/shorewatch/classify
            - github.com/shorewatch/shorewatch/internal/base/
            - github.com/shorewatch/shorewatch/internal/coast
            - github.com/shorewatch/shorewatch/internal/store
            - github.com/shorewatch/shorewatch/internal/delivery
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: what the stages share knows no sink and no program}
        sink:
          list-mode: lax
          files: ["${config-path}/sink/**", "${config-path}/internal/sinktype/**", "${config-path}/internal/post/**", "!$test"]
          allow:
            - github.com/shorewatch/shorewatch/ingest
            - github.com/shorewatch/shorewatch/classify
            - github.com/shorewatch/shorewatch/sink
            - github.com/shorewatch/shorewatch/internal/base/
            - github.com/shorewatch/shorewatch/internal/coast
            - github.com/shorewatch/shorewatch/internal/store
            - github.com/shorewatch/shorewatch/internal/sinktype
            - github.com/shorewatch/shorewatch/internal/delivery
            - github.com/shorewatch/shorewatch/internal/post
            - github.com/shorewatch/shorewatch/internal/paging
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: no stage knows the program}
        sim:
          list-mode: lax
          files: ["${config-path}/internal/sim/**", "!$test"]
          deny:
            - {pkg: github.com/shorewatch/shorewatch/internal/app, desc: made-up traffic knows no sink and no program}
            - {pkg: github.com/shorewatch/shorewatch/sink, desc: made-up traffic knows no sink and no program}
        judge:
          list-mode: lax
          files: ["${config-path}/e2e/simulation/judge/**", "!$test"]
          allow:
            - github.com/shorewatch/shorewatch/internal/base/geo$
          deny:
            - {pkg: github.com/shorewatch/shorewatch/, desc: the judge knows none of the rules that it checks}
        program:
          list-mode: lax
          files: ["${config-path}/cmd/**", "${config-path}/internal/app/**", "!$test"]
          deny:
            - {pkg: github.com/shorewatch/shorewatch/internal/testkit, desc: only tests use the test kit}
  exclusions:
    presets: [std-error-handling, comments]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

version: "2"

run:
  build-tags: [integration]
  allow-parallel-runners: true

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - misspell
    - nilnesserr
    - nolintlint
    - revive
    - unconvert
    - unparam

  settings:
    # The same prices must give the same events, so the code that computes them
    # does no I/O (depguard) and reads no clock or shared random source (forbidigo).
    depguard:
      rules:
        pure:
          files:
            - "${base-path}/estimators/**"
            - "${base-path}/backtest/**"
            - "${base-path}/capital/**"
            - "${base-path}/internal/engine/**"
            - "${base-path}/internal/optimize/**"
            - "${base-path}/internal/quantreg/**"
            - "${base-path}/internal/standard/**"
            - "!$test"
          deny:
            - {pkg: github.com/segmentio/kafka-go, desc: &broker the computing packages use no broker}
            - {pkg: github.com/twmb/franz-go, desc: *broker}
            - {pkg: github.com/nats-io, desc: *broker}
            - {pkg: github.com/tailwatch/tailwatch/alerts, desc: *broker}
            - {pkg: github.com/tailwatch/tailwatch/consumers, desc: *broker}
            - {pkg: github.com/tailwatch/tailwatch/state, desc: *broker}
            - {pkg: github.com/tailwatch/tailwatch/internal/embedded, desc: *broker}
            - {pkg: github.com/tailwatch/tailwatch/internal/service, desc: *broker}
            - {pkg: log, desc: &report return what happened and let the caller report it}
            - {pkg: github.com/prometheus, desc: *report}
            - {pkg: os, desc: &io the computing packages do no I/O}
            - {pkg: net, desc: *io}
            - {pkg: syscall, desc: *io}
            - {pkg: crypto/rand, desc: &seed "draw from a generator seeded by series, model and date"}
            - {pkg: hash/maphash, desc: *seed}

    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTicker|NewTimer|Local)$
          msg: results must not depend on the clock; take the time as an argument
        - pattern: ^rand\.(N|Int\w*|Uint\w*|\w*Float\d+|Perm|Shuffle|Read|Seed)$
          msg: draw from a generator seeded by series, model and date
        - pattern: ^(fmt\.Print(f|ln)?|print|println)$
          msg: return what happened and let the caller report it

    errcheck:
      # A failed write to a terminal or a response has nowhere to be reported.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]

    gosec:
      excludes:
        - G104 # unchecked errors: errcheck's job
        - G115 # every integer conversion
        - G304 # reading a file that the user named
        - G703 # the same, by taint analysis
        - G404 # seeded generators: simulations must repeat

    misspell:
      mode: restricted # comments only: column names come in many languages

    nolintlint:
      require-explanation: true
      require-specific: true

  exclusions:
    rules:
      - linters: [forbidigo]
        path-except: ^(estimators|backtest|capital|internal/(engine|optimize|quantreg|standard))/
      - linters: [forbidigo]
        path: _test\.go$
      # Tests start programs, write scratch files and call their own servers.
      - linters: [gosec]
        path: _test\.go$|^internal/testkit/
        text: ^G(107|204|301|302|306|702|704)

formatters:
  enable: [gofumpt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/tailwatch/tailwatch]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

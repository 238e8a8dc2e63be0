# `pre-commit install` runs this on the files of each commit. It uses the linters that
# `scripts/install-deps lint` installs, so it agrees with CI.
repos:
  - repo: local
    hooks:
      - id: lint
        name: formatting, includes, and the scripts' linters
        entry: scripts/lint --quick
        language: system
        require_serial: true

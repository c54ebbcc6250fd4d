#!/usr/bin/env bash
# The deployment, the loader's tests, an app and the upgrade from 0.1.0, on a real validator.
# Its faucet listens on every interface whatever it is told, so all of this runs in a network that has only loopback.
set -euo pipefail
export SOLANA_NODE=${SOLANA_NODE:-solana-test-validator}

if [[ ${1-} != --inside ]]; then
  for tool in "$SOLANA_NODE" unshare ip; do
    command -v "$tool" >/dev/null || { echo "error: $tool is not on the PATH; see docs/development.md" >&2 && exit 3; }
  done
  as_user=()
  ((EUID == 0)) || as_user=(--map-current-user --keep-caps)
  exec unshare --net "${as_user[@]}" bash "$0" --inside
fi

ip link set lo up
status=0
mocha 'test/deploy/*.deployment.ts' test/deploy/solana-programs.test.ts test/deploy/ballot.validator.ts || status=1
# This one's validator starts with the release's programs.
mocha test/release/upgrade/upgrade.slow.ts --grep '0.1.0 on solana' || status=1
exit $status

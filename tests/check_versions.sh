#!/usr/bin/env bash
# Runs a few tests of each library in a new environment. `make versions-check` calls it, and it needs uv.
# Usage: check_versions.sh FOLDER PYTHON lowest-direct|highest
set -euo pipefail
cd "$(dirname "$0")/.."
folder=$1 python=$2 resolution=$3

# A copy, since the checkout holds templates and kernels that other versions compiled.
mkdir -p "$folder"
git ls-files -z --cached --others --exclude-standard | tar --null -T - -cf - | tar -xf - -C "$folder"
cd "$folder"
uv venv -q --clear --python "$python" .venv
export VIRTUAL_ENV=$PWD/.venv
uv pip install -q pytest playwright
uv pip install -q --resolution "$resolution" -e '.[cluster,data,figures]'
uv pip freeze -q >versions.txt

.venv/bin/pytest -q \
  'tests/market/clearing/test_clearing.py::test_the_fast_path_agrees_with_the_plain_pyomo_mip[branch and price-3]' \
  tests/market/readers/test_writers.py::test_everything_comes_back_exactly \
  tests/market/clearing/test_clearing.py::test_a_hard_day_is_proven_and_repeats_exactly \
  tests/market/formulation/test_network.py::test_every_rule_balances_the_books_and_knows_the_network_s_loc \
  tests/sim/learning/test_environments.py \
  tests/experiments/cli/test_commands.py::test_two_blocks_give_the_known_answer \
  tests/experiments/cli/test_commands.py::test_a_trained_folder_is_accepted_as_agents \
  tests/experiments/cli/test_commands.py::test_export_keeps_a_formula_as_text \
  tests/experiments/report/test_report.py::test_charts_hold_the_results_and_go_to_plotly_svg_and_pdf \
  tests/experiments/results/test_earlier_release.py \
  tests/experiments/studies/test_cluster.py

# PyPSA asks for a newer pandas than the rest does, so it comes second.
uv pip install -q --resolution "$resolution" -e '.[pypsa]'
uv pip freeze -q >versions-with-pypsa.txt
.venv/bin/pytest -q tests/market/readers/peers/test_pypsa.py::test_its_files_hold_the_same_case

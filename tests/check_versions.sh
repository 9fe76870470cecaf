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
uv pip install -q pytest playwright hypothesis
uv pip install -q --resolution "$resolution" -e '.[cluster,data,figures]'
uv pip freeze -q >versions.txt

.venv/bin/pytest -q --disable-warnings \
  'tests/market/clearing/test_clearing.py::test_the_fast_path_agrees_with_the_plain_pyomo_mip[3]' \
  tests/market/readers/test_writers.py::test_everything_comes_back_exactly \
  'tests/market/formulation/test_network.py::test_every_rule_balances_the_books_and_knows_the_network_s_loc[0-aic]' \
  tests/sim/learning/test_environments.py \
  tests/experiments/cli/test_commands.py::test_two_blocks_give_the_known_answer \
  tests/experiments/cli/test_commands.py::test_a_trained_folder_is_accepted_as_agents \
  tests/experiments/cli/test_commands.py::test_export_keeps_a_formula_as_text \
  tests/experiments/report/test_report.py::test_charts_hold_the_results_and_go_to_plotly_svg_and_pdf \
  tests/experiments/results/test_earlier_release.py::test_its_results_keep_their_numbers_and_say_how_they_were_run \
  tests/experiments/test_stored_files.py::test_a_policys_weights \
  tests/experiments/test_from_elsewhere.py::test_names_stay_text_however_a_spreadsheet_splits \
  tests/experiments/studies/test_cluster.py

# PyPSA asks for a newer pandas than the rest does, so it comes second.
uv pip install -q --resolution "$resolution" -e '.[pypsa]'
uv pip freeze -q >versions-with-pypsa.txt
.venv/bin/pytest -q --disable-warnings \
  tests/market/readers/peers/test_pypsa.py::test_its_files_hold_the_same_case \
  tests/experiments/test_notebook.py::test_it_leads_to_the_funnel

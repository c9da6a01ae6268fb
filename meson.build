project(
  'imlab',
  'c',
  version: '1.0.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=release'],
)

cc = meson.get_compiler('c')

# No fused multiply-add: every instruction set must round alike, so that it counts alike.
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DIMLAB_VERSION="@0@"'.format(meson.project_version()),
  '-Wconversion',
  '-Wno-missing-field-initializers',
  '-ffp-contract=off',
  '-fno-math-errno',
  cc.get_supported_arguments('-fcx-limited-range'),
  get_option('b_sanitize') == 'none' ? [] : ['-DSANITIZED', '-fno-sanitize-recover=all'],
  language: 'c',
)

headers = include_directories('include', 'src')

# Built into the program and the Lua module, so that both run from anywhere.
embedded = [
  'examples/detectors/energy.lua',
  'examples/detectors/learned.lua',
  'examples/detectors/mmse-llr.lua',
  'examples/detectors/mmse_llr.m',
  'examples/detectors/mmse_llr.py',
  'examples/detectors/network.py',
  'examples/detectors/numpy.lua',
  'examples/detectors/octave.lua',
  'examples/first-sweep.lua',
  'examples/labs/lab1.lua',
  'examples/labs/lab2.lua',
  'examples/labs/lab3.lua',
  'examples/labs/lab4.lua',
  'examples/labs/lab5.lua',
  'examples/paper/example1.lua',
  'examples/paper/fig3.lua',
  'examples/paper/fig4.lua',
  'examples/paper/fig5.lua',
  'examples/paper/fig6.lua',
  'examples/paper/tables.lua',
  'examples/real-channel.lua',
  'examples/schemes.lua',
  'examples/variable-k.lua',
  'hosts/octave.m',
  'hosts/python.py',
  'lua/imlab/detectors/batch.lua',
  'lua/imlab/detectors/prints.lua',
  'lua/imlab/detectors/process.lua',
  'lua/imlab/detectors/sources.lua',
  'lua/imlab/detectors/wire.lua',
  'lua/imlab/files/cells.lua',
  'lua/imlab/files/columns.lua',
  'lua/imlab/files/curves.lua',
  'lua/imlab/files/document.lua',
  'lua/imlab/files/edited.lua',
  'lua/imlab/files/grouping.lua',
  'lua/imlab/files/growing.lua',
  'lua/imlab/files/header.lua',
  'lua/imlab/files/init.lua',
  'lua/imlab/files/names.lua',
  'lua/imlab/files/notes.lua',
  'lua/imlab/files/origin.lua',
  'lua/imlab/files/patterns.lua',
  'lua/imlab/files/profile.lua',
  'lua/imlab/files/results.lua',
  'lua/imlab/files/script.lua',
  'lua/imlab/files/sheet.lua',
  'lua/imlab/files/variables.lua',
  'lua/imlab/files/words.lua',
  'lua/imlab/help/arrays.lua',
  'lua/imlab/help/choices.lua',
  'lua/imlab/help/frames.lua',
  'lua/imlab/help/init.lua',
  'lua/imlab/help/links.lua',
  'lua/imlab/help/plots.lua',
  'lua/imlab/help/sweeps.lua',
  'lua/imlab/help/words.lua',
  'lua/imlab/im.lua',
  'lua/imlab/lab.lua',
  'lua/imlab/measure/analysis.lua',
  'lua/imlab/measure/checkpoint.lua',
  'lua/imlab/measure/compare.lua',
  'lua/imlab/measure/dataset.lua',
  'lua/imlab/measure/live.lua',
  'lua/imlab/measure/ration.lua',
  'lua/imlab/measure/sweep.lua',
  'lua/imlab/measure/theory.lua',
  'lua/imlab/plot/axes.lua',
  'lua/imlab/plot/canvas.lua',
  'lua/imlab/plot/curves.lua',
  'lua/imlab/plot/detection.lua',
  'lua/imlab/plot/errors.lua',
  'lua/imlab/plot/family.lua',
  'lua/imlab/plot/gnuplot.lua',
  'lua/imlab/plot/init.lua',
  'lua/imlab/plot/page.lua',
  'lua/imlab/plot/pgfplots.lua',
  'lua/imlab/plot/radio.lua',
  'lua/imlab/plot/script.lua',
  'lua/imlab/plot/series.lua',
  'lua/imlab/plot/signals.lua',
  'lua/imlab/plot/style.lua',
  'lua/imlab/plot/typeset.lua',
  'lua/imlab/plot/window.lua',
  'lua/imlab/reports/explain.lua',
  'lua/imlab/reports/results.lua',
  'lua/imlab/reports/stages.lua',
  'lua/imlab/tui/actions.lua',
  'lua/imlab/tui/box.lua',
  'lua/imlab/tui/chain.lua',
  'lua/imlab/tui/events.lua',
  'lua/imlab/tui/focus.lua',
  'lua/imlab/tui/frames.lua',
  'lua/imlab/tui/init.lua',
  'lua/imlab/tui/input.lua',
  'lua/imlab/tui/jobs.lua',
  'lua/imlab/tui/layout.lua',
  'lua/imlab/tui/line.lua',
  'lua/imlab/tui/log.lua',
  'lua/imlab/tui/panel.lua',
  'lua/imlab/tui/panes.lua',
  'lua/imlab/tui/parameters.lua',
  'lua/imlab/tui/play.lua',
  'lua/imlab/tui/screenful.lua',
  'lua/imlab/tui/views/errors.lua',
  'lua/imlab/tui/views/figure.lua',
  'lua/imlab/tui/views/help.lua',
  'lua/imlab/tui/views/init.lua',
  'lua/imlab/tui/views/output.lua',
  'lua/imlab/tui/views/signal.lua',
  'lua/imlab/tui/views/subblocks.lua',
  'lua/imlab/tui/views/sweep.lua',
  'lua/imlab/tui/views/table.lua',
  'lua/imlab/tui/work.lua',
  'lua/imlab/util/check.lua',
  'lua/imlab/util/progress.lua',
  'lua/imlab/util/serialize.lua',
  'lua/imlab/util/settings.lua',
  'lua/imlab/util/text.lua',
  'lua/imlab/util/value.lua',
  'lua/imlab/values/array.lua',
  'lua/imlab/values/bytecode.lua',
  'lua/imlab/values/calculator.lua',
  'lua/imlab/values/channel.lua',
  'lua/imlab/values/codebook.lua',
  'lua/imlab/values/constellation.lua',
  'lua/imlab/values/curve.lua',
  'lua/imlab/values/detector.lua',
  'lua/imlab/values/fingerprint.lua',
  'lua/imlab/values/frame.lua',
  'lua/imlab/values/link.lua',
  'lua/imlab/values/lut.lua',
  'lua/imlab/values/result.lua',
  'lua/imlab/workbench/cli.lua',
  'lua/imlab/workbench/command.lua',
  'lua/imlab/workbench/complete.lua',
  'lua/imlab/workbench/dialect.lua',
  'lua/imlab/workbench/launcher.lua',
  'lua/imlab/workbench/prompt.lua',
  'lua/imlab/workbench/scope.lua',
  'lua/imlab/workbench/source.lua',
  'lua/imlab/workbench/traceback.lua',
  'lua/imlab/workbench/workspace.lua',
]
embed = executable('embed', 'tools/embed.c', native: true)
embedded_source = custom_target(
  output: 'embedded.c',
  command: [embed, '@OUTPUT@', meson.project_source_root(), embedded],
  depend_files: embedded,
)

subdir('src')

program = executable(
  'imlab',
  program_sources,
  include_directories: headers,
  c_args: mpi.found() ? ['-DHAVE_MPI'] : [],
  link_with: [bindings, core],
  dependencies: [core_dependencies, lua, mpi, dependency('readline'), dependency('ncursesw')],
  install: true,
)

libimlab = shared_library(
  'imlab',
  link_whole: core,
  dependencies: core_dependencies,
  version: meson.project_version(),
  install: true,
)

subdir('lua')

import('pkgconfig').generate(
  name: 'imlab',
  description: 'Simulation of MIMO-OFDM with index modulation',
  libraries: ['-L${libdir}', '-limlab'],
)
install_subdir('include/imlab', install_dir: get_option('includedir'))
install_subdir('examples', install_dir: get_option('datadir') / 'imlab')

install_man('docs/imlab.1')
manual = get_option('datadir') / 'doc/imlab'
install_subdir('docs', install_dir: manual, strip_directory: true, exclude_files: 'imlab.1')
meson.add_install_script(
  'tools/relink-manual',
  manual,
  get_option('datadir') / 'imlab/examples',
  get_option('includedir'),
)

if get_option('tests')
  subdir('tests')
endif
if get_option('bench')
  subdir('tests/bench')
endif

project(
  'imlab',
  'c',
  version: '1.0.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>=0.61',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=release'],
)

cc = meson.get_compiler('c')

# The kernels say where they fuse a multiplication with an addition. Left to the compiler, each
# instruction set would round, and so count, in its own way.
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
embedded = files(
  'examples/adc.lua',
  'examples/best-link.lua',
  'examples/detectors/energy.lua',
  'examples/detectors/learned.lua',
  'examples/detectors/mmse-llr.lua',
  'examples/detectors/mmse_llr.m',
  'examples/detectors/mmse_llr.py',
  'examples/detectors/network.py',
  'examples/detectors/numpy.lua',
  'examples/detectors/octave.lua',
  'examples/equalizers/lmmse.lua',
  'examples/equalizers/lmmse.py',
  'examples/estimators/dft.lua',
  'examples/estimators/dft.py',
  'examples/first-sweep.lua',
  'examples/iterations.lua',
  'examples/k-best.lua',
  'examples/labs/lab1.lua',
  'examples/labs/lab2.lua',
  'examples/labs/lab3.lua',
  'examples/labs/lab4.lua',
  'examples/labs/lab5.lua',
  'examples/labs/lab6.lua',
  'examples/labs/lab7.lua',
  'examples/labs/lab8.lua',
  'examples/labs/lab9.lua',
  'examples/letter.lua',
  'examples/mobility.lua',
  'examples/paper/example1.lua',
  'examples/paper/fig3.lua',
  'examples/paper/fig4.lua',
  'examples/paper/fig5.lua',
  'examples/paper/fig6.lua',
  'examples/paper/tables.lua',
  'examples/rare-errors.lua',
  'examples/real-channel.lua',
  'examples/schemes.lua',
  'examples/variable-k.lua',
)
subdir('hosts')
subdir('lua/imlab')
subdir('python')

embed = executable('embed', 'tools/embed.c', native: true)
embedded_source = custom_target(
  input: embedded,
  output: 'embedded.c',
  command: [embed, '@OUTPUT@', '@SOURCE_ROOT@', '@INPUT@'],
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

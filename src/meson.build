library_sources = files(
  'base/arena.c',
  'base/error.c',
  'base/fft.c',
  'base/linalg.c',
  'base/plain_locale.c',
  'base/random.c',
  'base/shortlist.c',
  'chain/frame.c',
  'chain/rate.c',
  'chain/registry.c',
  'chain/signals.c',
  'chain/stage.c',
  'chain/stages/bits.c',
  'chain/stages/channel.c',
  'chain/stages/decode.c',
  'chain/stages/deinterleave.c',
  'chain/stages/demap.c',
  'chain/stages/detect.c',
  'chain/stages/encode.c',
  'chain/stages/estimate.c',
  'chain/stages/fft.c',
  'chain/stages/ifft.c',
  'chain/stages/interleave.c',
  'chain/stages/map.c',
  'chain/stages/noise.c',
  'chain/stages/prefix.c',
  'chain/stages/unprefix.c',
  'channel/covariance.c',
  'channel/estimator.c',
  'channel/fading.c',
  'channel/interference.c',
  'channel/multipath.c',
  'channel/noise.c',
  'channel/ofdm.c',
  'code/code.c',
  'code/convolutional.c',
  'code/registry.c',
  'detect/check.c',
  'detect/detect.c',
  'detect/greedy.c',
  'detect/ml.c',
  'detect/ml_brute.c',
  'detect/mmse.c',
  'detect/mmse_llr.c',
  'detect/near_ml.c',
  'detect/osic.c',
  'detect/parts/filter.c',
  'detect/parts/linear.c',
  'detect/parts/search.c',
  'detect/registry.c',
  'detect/users.c',
  'detect/zf.c',
  'kernels/dispatch.c',
  'link/constellation.c',
  'link/design.c',
  'link/mapping.c',
  'link/profile.c',
  'scheme/alamouti.c',
  'scheme/ofdm_im.c',
  'scheme/parts/combinations.c',
  'scheme/parts/decide.c',
  'scheme/parts/slots.c',
  'scheme/parts/subblock.c',
  'scheme/parts/windows.c',
  'scheme/registry.c',
  'scheme/vblast.c',
  'setup/label.c',
  'setup/params.c',
  'setup/resolve.c',
  'sweep/cores.c',
  'sweep/counts.c',
  'sweep/plan.c',
  'sweep/pool.c',
  'sweep/schedule.c',
  'sweep/sweep.c',
  'sweep/worker.c',
  'theory/bounds.c',
  'theory/exact.c',
  'theory/semi_analytic.c',
  'theory/spectrum.c',
  'theory/theory.c',
)

# Built once for each instruction set.
kernel_sources = files(
  'kernels/air/channel.c',
  'kernels/air/draws.c',
  'kernels/air/mapper.c',
  'kernels/decode/codeword.c',
  'kernels/decode/scalar.c',
  'kernels/decode/viterbi.c',
  'kernels/detect/filter.c',
  'kernels/detect/greedy.c',
  'kernels/detect/likelihood.c',
  'kernels/detect/linear.c',
  'kernels/detect/ml.c',
  'kernels/detect/near_ml.c',
  'kernels/detect/osic.c',
  'kernels/detect/patterns.c',
  'kernels/detect/receiver.c',
  'kernels/detect/tree.c',
  'kernels/engine.c',
  'kernels/registry.c',
)

binding_sources = files(
  'bind/algebra.c',
  'bind/archives.c',
  'bind/array.c',
  'bind/convert.c',
  'bind/detector.c',
  'bind/files.c',
  'bind/frame.c',
  'bind/gnuplot.c',
  'bind/helpers.c',
  'bind/interrupt.c',
  'bind/json.c',
  'bind/link.c',
  'bind/matrix.c',
  'bind/module.c',
  'bind/subblock.c',
  'bind/sweep.c',
  'bind/system.c',
  'bind/theory.c',
  'io/elements.c',
  'io/file.c',
  'io/mat_check.c',
  'io/mat_items.c',
  'io/mat_read.c',
  'io/mat_write.c',
  'io/matio_api.c',
  'io/npy.c',
  'io/npz.c',
  'io/plugin.c',
  'io/save.c',
  'io/text.c',
  'plot/gnuplot.c',
  'sweep/launcher.c',
)

program_sources = files(
  'bind/job.c',
  'main.c',
  'repl/editor.c',
  'repl/signals.c',
  'sweep/cluster.c',
  'tui/screen.c',
)

cc.has_header('Random123/threefry.h', required: true)
core_dependencies = [
  cc.find_library('m'),
  dependency('threads'),
  dependency('fftw3'),
  dependency('lapacke'),
  dependency('openblas'),
  dependency('sleef'),
]
lua = dependency('lua5.4', 'lua-5.4', 'lua', version: ['>=5.4.3', '<5.5'])
mpi = dependency('mpi', language: 'c', required: get_option('mpi'), include_type: 'system')

instruction_sets = {'baseline': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {'avx2': ['-mavx2'], 'avx512': ['-mavx512f', '-mavx512dq']}
endif

kernels = []
isa_arguments = {}
foreach name, flags : instruction_sets
  isa_arguments += {name: [flags, '-DISA_' + name, '-DISA_NAME="@0@"'.format(name)]}
  kernels += static_library(
    'kernels-' + name,
    kernel_sources,
    c_args: isa_arguments[name],
    include_directories: headers,
    dependencies: core_dependencies,
    gnu_symbol_visibility: 'hidden',
  )
endforeach

core = static_library(
  'core',
  library_sources,
  link_whole: kernels,
  include_directories: headers,
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
)

# io/matio_api.h says why matio is not linked.
matio = dependency('matio')
matio_file = run_command('readlink', '-e', matio.get_variable('libdir') / 'libmatio.so', check: true)
matio_soname = 'libmatio.so.' + matio_file.stdout().split('.so.')[-1].split('.')[0].strip()

# The Lua module must use its host's Lua, so only the program links the library.
bindings = static_library(
  'bindings',
  binding_sources,
  embedded_source,
  c_args: '-DMATIO_SONAME="@0@"'.format(matio_soname),
  include_directories: headers,
  dependencies: [
    lua.partial_dependency(compile_args: true, includes: true),
    cc.find_library('dl'),
    dependency('jansson'),
    dependency('zlib'),
    dependency('minizip', include_type: 'system'),
    matio.partial_dependency(compile_args: true, includes: true),
    cc.find_library('csv', has_headers: 'csv.h'),
  ],
  gnu_symbol_visibility: 'hidden',
)

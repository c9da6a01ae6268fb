library_sources = files(
  'base/arena.c',
  'base/catalogue.c',
  'base/common.c',
  'base/error.c',
  'base/fft.c',
  'base/linalg.c',
  'base/plain_locale.c',
  'base/random.c',
  'base/shortlist.c',
  'chain/exit.c',
  'chain/frame.c',
  'chain/rate.c',
  'chain/registry.c',
  'chain/signals.c',
  'chain/stage.c',
  'chain/stages/amplifier.c',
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
  'chain/stages/oscillator.c',
  'chain/stages/own.c',
  'chain/stages/prefix.c',
  'chain/stages/unprefix.c',
  'channel/amplifier.c',
  'channel/covariance.c',
  'estimate/estimator.c',
  'estimate/lmmse.c',
  'estimate/ls.c',
  'estimate/registry.c',
  'channel/fading.c',
  'channel/interference.c',
  'receiver/belief.c',
  'receiver/leaks.c',
  'channel/multipath.c',
  'receiver/noise.c',
  'channel/ofdm.c',
  'channel/oscillator.c',
  'channel/rays.c',
  'channel/responses.c',
  'channel/tap_fit.c',
  'receiver/tracking.c',
  'receiver/whitening.c',
  'code/code.c',
  'code/convolutional.c',
  'code/ldpc/codeword.c',
  'code/ldpc/graph1.c',
  'code/ldpc/graph2.c',
  'code/ldpc/ldpc.c',
  'code/registry.c',
  'detect/check.c',
  'detect/detect.c',
  'detect/greedy.c',
  'detect/k_best.c',
  'detect/ml.c',
  'detect/ml_brute.c',
  'detect/mmse.c',
  'detect/mmse_llr.c',
  'detect/near_ml.c',
  'detect/osic.c',
  'detect/parts/filter.c',
  'detect/parts/linear.c',
  'detect/parts/search.c',
  'detect/parts/survivors.c',
  'detect/parts/words.c',
  'detect/registry.c',
  'detect/users.c',
  'detect/zf.c',
  'kernels/dispatch.c',
  'link/codebook.c',
  'link/constellation.c',
  'link/design.c',
  'link/draws.c',
  'link/grid.c',
  'link/mapping.c',
  'link/profile.c',
  'link/trellis.c',
  'scheme/alamouti.c',
  'scheme/ci.c',
  'scheme/dual_mode.c',
  'scheme/gsm.c',
  'scheme/iq.c',
  'scheme/ofdm_im.c',
  'scheme/parts/antennas.c',
  'scheme/parts/combinations.c',
  'scheme/parts/decide.c',
  'scheme/parts/posteriors.c',
  'scheme/parts/listing.c',
  'scheme/parts/paths.c',
  'scheme/parts/slots.c',
  'scheme/parts/subblock.c',
  'scheme/parts/build_trellis.c',
  'scheme/parts/windows.c',
  'scheme/parts/words.c',
  'scheme/qsm.c',
  'scheme/registry.c',
  'scheme/sm.c',
  'scheme/spread.c',
  'scheme/ssk.c',
  'scheme/users.c',
  'scheme/vblast.c',
  'setup/channel.c',
  'setup/draws.c',
  'setup/label.c',
  'setup/params.c',
  'setup/resolve.c',
  'setup/revision.c',
  'splitting/colouring.c',
  'splitting/levels.c',
  'splitting/detection.c',
  'splitting/moves.c',
  'splitting/particles.c',
  'splitting/example.c',
  'sweep/cores.c',
  'sweep/counts.c',
  'sweep/group.c',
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
  'kernels/air/band.c',
  'kernels/air/channel.c',
  'kernels/air/amplifier.c',
  'kernels/air/draws.c',
  'kernels/air/intersymbol.c',
  'kernels/air/gains.c',
  'kernels/air/rows.c',
  'kernels/air/lmmse.c',
  'kernels/air/mapper.c',
  'kernels/air/doppler.c',
  'kernels/air/pilots.c',
  'kernels/air/multipath.c',
  'kernels/air/ofdm.c',
  'kernels/air/response.c',
  'kernels/air/training.c',
  'kernels/air/oscillator.c',
  'kernels/decode/codeword.c',
  'kernels/decode/ldpc.c',
  'kernels/decode/scalar.c',
  'kernels/decode/viterbi.c',
  'kernels/detect/cancelling.c',
  'kernels/detect/filter.c',
  'kernels/detect/greedy.c',
  'kernels/detect/k_best.c',
  'kernels/detect/k_best_words.c',
  'kernels/detect/posteriors.c',
  'kernels/detect/likelihood.c',
  'kernels/detect/linear.c',
  'kernels/detect/ml.c',
  'kernels/detect/ml_words.c',
  'kernels/detect/near_ml.c',
  'kernels/detect/osic.c',
  'kernels/detect/paths.c',
  'kernels/detect/patterns.c',
  'kernels/detect/detection.c',
  'kernels/detect/gaussians.c',
  'kernels/detect/survivors.c',
  'kernels/detect/messages.c',
  'kernels/detect/tree.c',
  'kernels/detect/tree_least.c',
  'kernels/detect/tree_weights.c',
  'kernels/engine.c',
  'kernels/registry.c',
)

binding_sources = files(
  'bind/algebra.c',
  'bind/archives.c',
  'bind/array.c',
  'bind/batch.c',
  'bind/callback.c',
  'bind/channel.c',
  'bind/child.c',
  'bind/convert.c',
  'bind/dataset.c',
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
  'bind/plugin.c',
  'bind/splitting.c',
  'bind/stage.c',
  'bind/subblock.c',
  'bind/sweep.c',
  'bind/system.c',
  'bind/theory.c',
  'bind/waveform.c',
  'bind/words.c',
  'bind/xml.c',
  'io/child.c',
  'io/elements.c',
  'io/file.c',
  'io/hdf5_api.c',
  'io/hdf5_items.c',
  'io/items.c',
  'io/mat_check.c',
  'io/mat_items.c',
  'io/mat_read.c',
  'io/mat_write.c',
  'io/matio_api.c',
  'io/npy.c',
  'io/plugin.c',
  'io/save.c',
  'io/spawn.c',
  'io/text.c',
  'io/zip.c',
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
  dependency('fftw3f'),
  dependency('lapacke'),
  dependency('openblas'),
]
lua = dependency('lua5.4', 'lua-5.4', 'lua', version: ['>=5.4.3', '<5.5'])

# Debian 12's meson finds only Open MPI, and takes that even if MPICC names another.
# Every MPI's compiler wrapper can show its flags.
mpi = dependency('', required: false)
named_wrapper = run_command('printenv', 'MPICC', check: false).stdout().strip()
if named_wrapper == '' # ninja configures again without the environment of the first time
  named_wrapper = run_command('cat', meson.current_build_dir() / 'mpicc', check: false).stdout()
endif
if named_wrapper != ''
  configure_file(output: 'mpicc', command: ['printf', '%s', named_wrapper], capture: true)
endif
if named_wrapper == '' and not get_option('mpi').disabled()
  mpi = dependency('mpi', language: 'c', required: false, include_type: 'system')
endif
if not mpi.found() and not get_option('mpi').disabled()
  wrapper = find_program(
    named_wrapper != '' ? named_wrapper : 'mpicc',
    required: named_wrapper != '' or get_option('mpi').enabled(),
  )
  shown = wrapper.found() ? run_command(wrapper, '-show', check: false).stdout() : ''
  compile_flags = []
  link_flags = []
  foreach flag : shown.split()
    if flag.startswith('-I')
      compile_flags += '-isystem' + flag.substring(2)
    elif flag.startswith('-l') or flag.startswith('-L') or flag.startswith('-Wl,')
      link_flags += flag
    endif
  endforeach
  if cc.has_function('MPI_Init', prefix: '#include <mpi.h>', args: compile_flags + link_flags)
    mpi = declare_dependency(compile_args: compile_flags, link_args: link_flags)
  elif named_wrapper != '' or get_option('mpi').enabled()
    error('no MPI program links with the flags of mpicc -show (Debian: libopenmpi-dev or libmpich-dev)')
  endif
endif

instruction_sets = {'baseline': []}
if host_machine.cpu_family() == 'x86_64'
  # GCC would copy structs of vectors in halves, and a load of the whole must then wait for both.
  whole_moves = cc.get_supported_arguments('-mmove-max=256', '-mstore-max=256')
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma', whole_moves],
    'avx512': ['-mavx512f', '-mavx512dq'],
  }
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
    dependency('expat'),
    dependency('hdf5', language: 'c', include_type: 'system').partial_dependency(compile_args: true, includes: true),
    dependency('jansson'),
    dependency('zlib'),
    dependency('minizip', include_type: 'system'),
    matio.partial_dependency(compile_args: true, includes: true),
    cc.find_library('csv', has_headers: 'csv.h'),
  ],
  gnu_symbol_visibility: 'hidden',
)

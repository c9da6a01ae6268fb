# Each folder adds its files to these lists.
library_sources = []
kernel_sources = [] # built once for each instruction set
binding_sources = []
program_sources = files('main.c')

subdir('base')
subdir('link')
subdir('scheme')
subdir('code')
subdir('waveform')
subdir('channel')
subdir('detect')
subdir('estimate')
subdir('receiver')
subdir('equalize')
subdir('setup')
subdir('chain')
subdir('kernels')
subdir('theory')
subdir('splitting')
subdir('sweep')
subdir('io')
subdir('recording')
subdir('plot')
subdir('bind')
subdir('repl')
subdir('tui')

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
    dependency('sndfile', include_type: 'system').partial_dependency(compile_args: true, includes: true),
    dependency('soxr', include_type: 'system').partial_dependency(compile_args: true, includes: true),
    matio.partial_dependency(compile_args: true, includes: true),
    cc.find_library('csv', has_headers: 'csv.h'),
  ],
  gnu_symbol_visibility: 'hidden',
)

test_dependencies = [core_dependencies, dependency('cmocka')]

kernel_checks = []
foreach name, arguments : isa_arguments
  kernel_checks += static_library(
    'kernel-checks-' + name,
    'kernels/air.c',
    'kernels/all.c',
    'kernels/codes.c',
    'kernels/detectors.c',
    'kernels/parts.c',
    c_args: arguments,
    include_directories: headers,
    dependencies: test_dependencies,
  )
endforeach

foreach name : ['code/ldpc', 'kernels/engines', 'kernels/kernels', 'link/grid', 'sweep/cores', 'sweep/statistics']
  executable(
    name.split('/')[1] + '_test',
    name + '_test.c',
    'support/random_link.c',
    include_directories: headers,
    link_with: [kernel_checks, core],
    dependencies: test_dependencies,
  )
endforeach

executable('ber', '../examples/ber.c', include_directories: headers, link_with: libimlab)
shared_module('matched', '../examples/detectors/matched.c', include_directories: headers, name_prefix: '')

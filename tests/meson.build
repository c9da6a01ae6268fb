foreach name : ['cores', 'engines', 'lanes', 'statistics']
  executable(
    name + '_test',
    name + '_test.c',
    'random_link.c',
    include_directories: headers,
    link_with: core,
    dependencies: [core_dependencies, dependency('cmocka')],
  )
endforeach

executable('ber', '../examples/ber.c', include_directories: headers, link_with: libimlab)
shared_module('matched', '../examples/detectors/matched.c', include_directories: headers, name_prefix: '')

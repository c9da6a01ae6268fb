add_languages('cpp', native: false)
executable(
  'itpp',
  'itpp.cpp',
  dependencies: dependency('itpp', include_type: 'system'),
  cpp_args: ['-DNDEBUG'],
  override_options: ['optimization=3'],
)

add_languages('cpp', native: false)
foreach peer : ['itpp', 'itpp_ldpc']
  executable(
    peer,
    peer + '.cpp',
    dependencies: dependency('itpp', include_type: 'system'),
    cpp_args: ['-DNDEBUG'],
    override_options: ['optimization=3'],
  )
endforeach

if 'avx512' in instruction_sets
  executable('peak', 'peak.c', include_directories: headers, c_args: [instruction_sets['avx512'], '-DISA_avx512'])
endif

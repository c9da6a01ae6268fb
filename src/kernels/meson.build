library_sources += files('dispatch.c')

kernel_sources += files('engine.c', 'registry.c')

subdir('air')
subdir('decode')
subdir('detect')
subdir('equalize')

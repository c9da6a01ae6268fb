program_sources += files('screen.c')

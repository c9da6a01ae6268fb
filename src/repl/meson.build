program_sources += files('editor.c', 'signals.c')

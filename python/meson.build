embedded += files('imlab/_host/calls.py', 'imlab/_host/files.py', 'imlab/_host/wire.py')

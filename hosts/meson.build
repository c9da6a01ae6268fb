embedded += files('octave.m', 'python.py')

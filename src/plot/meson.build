binding_sources += files('gnuplot.c')

library_sources += files(
  'codeword.c',
  'graph1.c',
  'graph2.c',
  'ldpc.c',
)

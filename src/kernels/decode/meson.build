kernel_sources += files(
  'codeword.c',
  'ldpc.c',
  'scalar.c',
  'viterbi.c',
)

library_sources += files(
  'canceller.c',
  'filter.c',
  'index_model.c',
  'linear.c',
  'search.c',
  'survivors.c',
  'word_list.c',
  'words.c',
)

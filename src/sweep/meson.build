library_sources += files(
  'cores.c',
  'counts.c',
  'effort.c',
  'group.c',
  'plan.c',
  'pool.c',
  'schedule.c',
  'sweep.c',
  'worker.c',
)

binding_sources += files('launcher.c')

program_sources += files('cluster.c')

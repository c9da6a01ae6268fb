/* What mpirun, mpiexec or srun has done to this process, as far as it shows without MPI. */
#ifndef SWEEP_LAUNCHER_H
#define SWEEP_LAUNCHER_H

#include <stdbool.h>

/* With this variable at "off", a process takes no notice of a launcher. */
#define LAUNCHER_SWITCH "IMLAB_MPI"

/* How many copies of this process were started together: 1 without a launcher, and 0 if the
 * launcher does not say. */
int launcher_copies(void);

/* Whether the launcher offers an interface through which some MPI could join the copies. */
bool launcher_offers_mpi(void);

bool launcher_is_open_mpis(void);

/* A rank's place can be taken only once, and MPI aborts whoever comes second, as in
 * mpirun sh -c "imlab a; imlab b". Returns false for the second. */
bool launcher_claim_place(void);

/* Unless told otherwise, Open MPI binds each of a few ranks to one core, and leaves the other cores
 * idle. This gives the process the cores of its launcher back. */
void launcher_undo_default_binding(void);

#endif

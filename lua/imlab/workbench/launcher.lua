-- Copies of imlab that a launcher such as mpirun has started. Unless they can be joined into one
-- job, each would run the whole sweep, and all would write one file.
local native = require "imlab.native"
local check = require "imlab.util.check"
local settings = require "imlab.util.settings"

local launcher = {}

local OBSTACLES = {
  module = "the Lua module has no MPI. Run the script with the imlab program",
  no_mpi = "this build has no MPI. Install openmpi-bin or mpich, and scripts/run builds it in",
  no_interface = "this launcher offers no MPI interface. Use mpirun, or srun --mpi=pmix",
  other_mpi = "the launcher is not that of the MPI in this build (see --version). "
    .. "Use that MPI's mpirun, or build imlab with this one",
  second = "an earlier imlab in this job step has used MPI, which starts only once. "
    .. "Give each imlab its own mpirun",
}

local obstacle = native.copies ~= 1 and "module" or nil

--- Comes before whatever the copies must not do each on their own.
function launcher.check()
  if not obstacle then return end
  check.fail(
    "%s copies were started together and cannot share the work: %s. "
      .. "If each copy has work and files of its own, set IMLAB_MPI=off",
    native.copies > 1 and native.copies or "several",
    OBSTACLES[obstacle]
  )
end

--- For the program. A second imlab in a job step may still read files and print.
function launcher.join()
  local im = require "imlab.im"
  im.rank, im.ranks, obstacle = require("imlab.job").join()
  settings.leader = im.rank == 0
  if obstacle ~= "second" then launcher.check() end
end

return launcher

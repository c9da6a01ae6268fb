-- run.lua FILE: runs a suite, and prints "ok" or "not ok" for each test.
package.path = os.getenv("IMLAB_SOURCE") .. "/tests/support/?.lua;" .. package.path
require("imlab.util.settings").plot = "none"
dofile(arg[1])
os.exit(require("support").failures == 0, true)

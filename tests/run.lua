-- run.lua SUITE: runs tests/SUITE_test.lua, and prints "ok" or "not ok" for each test.
package.path = os.getenv("IMLAB_SOURCE") .. "/tests/?.lua;" .. package.path
require("imlab.util.settings").plot = "none"
require(arg[1] .. "_test")
os.exit(require("support").failures == 0, true)

-- Running a long job on one version of users' code.
local native = require "imlab.native"

--- The code is loaded afresh, and an edit to it waits until the action has ended, in whatever way.
---@param processes Process[]
---@param action fun()
return function(processes, action)
  local releases = {}
  local ok, problem = native.protect(false, nil, function()
    for _, process in ipairs(processes) do
      process:refresh()
      releases[#releases + 1] = process:hold()
    end
    action()
  end)
  for _, release in ipairs(releases) do
    release()
  end
  if not ok then error(problem, 0) end
end

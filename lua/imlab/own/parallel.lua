-- Running users' code on several cores. The sweep forks, and each fork has the code as it is then.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local parts = require "imlab.values.parts"
local settings = require "imlab.util.settings"

local parallel = {}

--- Whether these links have code that runs on one core, and all such code allows more. A detector in
--- C runs on threads, and needs no leave.
---@param links Link[]
---@return boolean
function parallel.is_allowed(links)
  local has_code = false
  for _, link in ipairs(links) do
    for key, own in pairs(Link.own_code(link)) do
      local class = parts[key].class --[[@as OwnClass]]
      if key ~= "detector" or not class.program(own).plugin then
        if not class.state(own).is_parallel then return false end
        has_code = true
      end
    end
  end
  return has_code
end

--- What native.sweep takes as `in_fork`, if the links allow forks.
---@param links Link[]
---@return function?
function parallel.fork_start(links)
  if not parallel.is_allowed(links) then return nil end
  return function()
    settings.erase_progress = nil
    rawset(os, "exit", function() check.fail("code that runs in parallel cannot exit") end)
    for _, link in ipairs(links) do
      for _, process in ipairs(Link.processes(link)) do
        process:make_current()
      end
    end
  end
end

return parallel

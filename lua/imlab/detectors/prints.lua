-- What a detector's process prints, passed on as whole lines of plain text.
local native = require "imlab.native"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local prints = { PATIENCE_SECONDS = 10 }

local LONGEST_LINE = 1 << 16

--- Of a line that redraws itself, as a progress bar does, only the last state is kept.
---@param descriptor integer
---@param lines string
local function write(descriptor, lines)
  if settings.erase_progress then settings.erase_progress() end
  local stream = descriptor == 1 and io.stdout or io.stderr
  for _, line in ipairs(text.lines(lines)) do
    local last = line:gsub("\r$", ""):reverse():match("^[^\r]*"):reverse()
    stream:write(text.safe((last:gsub("\27%[[%d;]*m", ""))), "\n")
  end
  stream:flush()
end

--- A listener for one request, and the function that writes its unfinished lines at the end.
--- A process that says nothing for long is pointed out, since it may hang.
---@param path string
---@return fun(descriptor: integer, printed: string)
---@return function
function prints.listener(path)
  local unfinished, due = { "", "" }, native.now() + prints.PATIENCE_SECONDS
  ---@param descriptor integer
  ---@param printed string
  local function hear(descriptor, printed)
    local all = unfinished[descriptor] .. printed
    local stop = #all > LONGEST_LINE and #all + 1 or all:match("^.*\n()") or 1
    unfinished[descriptor] = all:sub(stop)
    if stop > 1 then
      write(descriptor, all:sub(1, stop - 1))
      due = native.now() + prints.PATIENCE_SECONDS
    elseif native.now() > due then
      text.warn("%s has not answered for %g s; Ctrl-C stops it", path, prints.PATIENCE_SECONDS)
      due = math.huge
    end
  end
  return hear,
    function()
      for descriptor, rest in ipairs(unfinished) do
        if rest ~= "" then write(descriptor, rest) end
      end
    end
end

return prints

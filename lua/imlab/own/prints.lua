-- What a user's process prints, passed on as whole lines of plain text.
local native = require "imlab.native"
local Progress = require "imlab.util.progress"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

local prints = { PATIENCE_SECONDS = 10 }

local LONGEST_LINE, FIRST_LOG_SECONDS = 1 << 16, 1

--- Of a line that redraws itself, as a progress bar does, the last state. Colours and the moves of
--- nested bars are dropped.
---@param line string
---@return string
local function last_state(line)
  local last = line:gsub("\27%[[%d;]*[mAK]", ""):reverse():match("^\r*([^\r]*)"):reverse()
  return text.safe(last)
end

---@param descriptor integer
---@param lines string
local function write(descriptor, lines)
  if settings.erase_progress then settings.erase_progress() end
  local stream = descriptor == 1 and io.stdout or io.stderr
  for _, line in ipairs(text.lines(lines)) do
    stream:write(last_state(line), "\n")
  end
  stream:flush()
end

--- Shows a progress bar: in place on a terminal, and in a log as a line now and then.
---@return fun(descriptor: integer, line: string) show
---@return function erase
local function progress_bar()
  local redraws, is_drawn = text.is_interactive(2) and not settings.watch, false
  local due = native.now() + FIRST_LOG_SECONDS
  ---@param descriptor integer
  ---@param line string
  local function show(descriptor, line)
    if redraws then
      if settings.erase_progress then settings.erase_progress() end
      io.stderr:write("\r", text.clip(last_state(line), native.terminal(2) - 1), "\27[K")
      is_drawn = true
    elseif native.now() > due then
      write(descriptor, line)
      due = native.now() + Progress.LOG_SECONDS
    end
  end
  return show,
    function()
      if is_drawn then io.stderr:write("\r\27[K") end
      is_drawn = false
    end
end

--- A listener for one request, and the function that writes its unfinished lines at the end.
--- A process that says nothing for long is pointed out, since it may hang.
---@param path string
---@return fun(descriptor: integer, printed: string)
---@return function
function prints.listener(path)
  local unfinished, due = { "", "" }, native.now() + prints.PATIENCE_SECONDS
  local show_bar, erase_bar = progress_bar()
  ---@param descriptor integer
  ---@param printed string
  local function hear(descriptor, printed)
    local all = unfinished[descriptor] .. printed
    local stop = #all > LONGEST_LINE and #all + 1 or all:match("^.*\n()") or 1
    unfinished[descriptor] = all:sub(stop)
    if stop > 1 then
      erase_bar()
      write(descriptor, all:sub(1, stop - 1))
    end
    if printed ~= "" then
      local bar = unfinished[descriptor]:match("^.*(\r[^\r].*)")
      unfinished[descriptor], due =
        bar or unfinished[descriptor], native.now() + prints.PATIENCE_SECONDS
      if bar then show_bar(descriptor, bar) end
    elseif native.now() > due then
      erase_bar()
      text.warn("%s has not answered for %g s; Ctrl-C stops it", path, prints.PATIENCE_SECONDS)
      due = math.huge
    end
  end
  return hear,
    function()
      erase_bar()
      for descriptor, rest in ipairs(unfinished) do
        if rest ~= "" then write(descriptor, rest) end
      end
    end
end

return prints

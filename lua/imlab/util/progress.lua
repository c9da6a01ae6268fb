-- A line that shows how far a long job has come. A terminal redraws it, and a log gets one now and then.
local native = require "imlab.native"
local settings = require "imlab.util.settings"
local text = require "imlab.util.text"

---@class Progress
local Progress = { REDRAW_SECONDS = 0.25, LOG_SECONDS = 10 }
Progress.__index = Progress

---@param words string
---@param is_quiet boolean
---@return Progress
function Progress.open(words, is_quiet)
  local redraws = text.is_interactive(2) and not settings.watch
  local pause = is_quiet and math.huge
    or redraws and Progress.REDRAW_SECONDS
    or Progress.LOG_SECONDS
  local now = native.now()
  return setmetatable(
    { words = words, redraws = redraws, pause = pause, started = now, shown = now },
    Progress
  )
end

---@param share number of the job that is done
function Progress:update(share)
  local now = native.now()
  if now < self.shown + self.pause then return end
  local left = text.duration((now - self.started) * (1 / share - 1))
  local line = ("%s: %d %% done, about %s left"):format(self.words, math.floor(100 * share), left)
  self.shown, self.is_drawn = now, self.redraws
  if not self.redraws then return text.inform("%s", line) end
  io.stderr:write(
    "\r",
    text.shorten(text.safe(line) .. "; Ctrl-C stops", native.terminal(2) - 1),
    "\27[K"
  )
end

function Progress:__close()
  if self.is_drawn then io.stderr:write("\r\27[K") end
end

return Progress

-- Running frame after frame, with a running BER.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local frames = require "imlab.tui.frames"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local play = { REST_SECONDS = 0.05 }

local WORK_SECONDS = 0.04

---@class Tally of the frames played on one link, at one SNR and seed
---@field link Link?
---@field snr number?
---@field seed integer?
---@field last integer the number of the last frame counted
---@field frames integer
---@field errors integer
---@field is_playing boolean?

---@param tally Tally
---@return boolean
local function is_current(tally)
  local current = workspace.current
  return rawequal(tally.link, current.link)
    and tally.snr == current.snr
    and tally.seed == current.seed
end

--- A tally goes on after a pause, unless its frames would be counted twice.
---@param ui Ui
local function renew(ui)
  local current = workspace.current
  if is_current(ui.tally) and current.index >= ui.tally.last then return end
  ui.tally = {
    link = current.link,
    snr = current.snr,
    seed = current.seed,
    last = 0,
    frames = 0,
    errors = 0,
    is_playing = true,
  }
end

---@param ui Ui
function play.toggle(ui)
  ui.tally.is_playing = not ui.tally.is_playing
  if not ui.tally.is_playing then ui.message = play.status(ui) end
end

--- Counts the frames that fit between two drawings. One with overwritten signals is passed over.
---@param ui Ui
function play.advance(ui)
  local deadline = native.now() + WORK_SECONDS
  renew(ui)
  repeat
    local frame, tally = workspace.frame(), ui.tally
    if frame.index == tally.last or next(Frame.state(frame).pins) then frames.next() end
    frames.go_to(nil)
    local errors = frame:run().errors
    native.protect(false, nil, function() -- so that no key stops it between two of these
      tally.last, tally.frames, tally.errors = frame.index, tally.frames + 1, tally.errors + errors
    end)
  until native.now() > deadline or not ui.tally.is_playing
end

---@param ui Ui
---@return string
function play.status(ui)
  local tally = ui.tally
  local key = tally.is_playing and "p pauses" or "p goes on"
  if tally.frames == 0 or not is_current(tally) then return "no frame is counted yet; " .. key end
  return ("running BER %s, from %s in %s; %s"):format(
    text.rate(tally.errors / (tally.frames * tally.link.bits_per_frame)),
    text.count(tally.errors, "error"),
    text.count(tally.frames, "frame"),
    key
  )
end

return play

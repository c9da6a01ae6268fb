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
---@field snr (number|Source)? or the recording that they are from
---@field seed integer?
---@field last integer the number of the last frame counted
---@field frames integer
---@field errors integer
---@field is_playing boolean?

--- The current frame's number, and what stands for its SNR.
---@return integer
---@return number|Source
local function place()
  local recorded = Frame.recorded(workspace.open_frame())
  if recorded then return recorded.number, recorded.source end
  return workspace.current.index, workspace.current.snr
end

---@param tally Tally
---@return boolean
local function is_current(tally)
  local current = workspace.current
  return rawequal(tally.link, current.link)
    and tally.snr == select(2, place())
    and tally.seed == current.seed
end

---@return boolean
local function is_at_end()
  local recorded = Frame.recorded(workspace.open_frame())
  return recorded ~= nil and recorded.number == recorded.source.scan.found
end

--- A tally goes on after a pause, unless its frames would be counted twice.
---@param ui Ui
local function renew(ui)
  local current, number, snr = workspace.current, place()
  if is_current(ui.tally) and number >= ui.tally.last then return end
  ui.tally = {
    link = current.link,
    snr = snr,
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
    if place() == tally.last or next(Frame.state(frame).pins) then
      if is_at_end() then return play.toggle(ui) end
      frames.next()
    end
    frames.go_to(nil)
    local errors = frame:run().errors
    native.protect(false, nil, function() -- so that no key stops it between two of these
      tally.last, tally.frames, tally.errors = place(), tally.frames + 1, tally.errors + errors
    end)
  until native.now() > deadline or not ui.tally.is_playing
end

---@param ui Ui
---@return string
function play.status(ui)
  local tally = ui.tally
  local key = tally.is_playing and "p pauses" or is_at_end() and "the recording ends here" or "p goes on"
  if tally.frames == 0 or not is_current(tally) then return "no frame is counted yet; " .. key end
  return ("running BER %s, from %s in %s; %s"):format(
    text.rate(tally.errors / (tally.frames * tally.link.bits_per_frame)),
    text.count(tally.errors, "error"),
    text.count(tally.frames, "frame"),
    key
  )
end

return play

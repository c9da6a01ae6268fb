-- The channel and its estimate, or the other pictures that the link has of it.
local Frame = require "imlab.values.frame"
local figure = require "imlab.tui.views.figure"
local workspace = require "imlab.workbench.workspace"

local view, kind = figure.view("channel", "Enter: the next picture"), "channel"

---@param ui table
local function choose(ui)
  local link, kinds = workspace.frame().link, { "channel", "pilots" }
  if Frame.recorded(workspace.frame()) then
    kinds[3] = "timing"
  else
    kinds[#kinds + 1] = link.doppler > 0 and "doppler" or nil
    if link.doppler > 0 or link.waveform ~= "ofdm" then kinds[#kinds + 1] = "matrix" end
  end
  kind = kinds[(ui.channel_picture or 0) % #kinds + 1]
end

---@param ui table
function view.enter(ui)
  ui.channel_picture = (ui.channel_picture or 0) + 1
  choose(ui)
end

---@return string
function view.plot() return kind end

---@param ui table
---@param width integer
---@param height integer
---@return string[]
---@return function
function view.draw(ui, width, height)
  choose(ui)
  return figure.draw(ui, kind, width, height)
end

return view

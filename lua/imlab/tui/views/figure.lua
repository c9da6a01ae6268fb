-- A plot of the current frame, as a view or as a part of one.
local canvas = require "imlab.plot.canvas"
local focus = require "imlab.tui.focus"
local signals = require "imlab.plot.signals"
local style = require "imlab.plot.style"
local text = require "imlab.util.text"
local workspace = require "imlab.workbench.workspace"

local figure = {}

local TWO_PANELS_FROM = 70

--- The lines, and what a click does: on a wrong point it explains the subblock.
---@param ui Ui
---@param kind string
---@param width integer
---@param height integer
---@return string[]
---@return function
function figure.draw(ui, kind, width, height)
  local made = signals.figure(workspace.frame(), kind, focus.plot_options(ui))
  local lines, spots = canvas.render(
    width < TWO_PANELS_FROM and style.main_panel(made) or made,
    width,
    height,
    text.colour_allowed()
  )
  return lines,
    function(column, row)
      local place = focus.nearest(spots, column, row)
      if place then focus.explain(ui, place) end
    end
end

---@param kind string
---@param hint string?
---@return View
function figure.view(kind, hint)
  return {
    hint = hint,
    move = focus.move_subblock,
    plot = function() return kind end,
    draw = function(ui, width, height) return figure.draw(ui, kind, width, height) end,
  }
end

return figure

-- The views, by name.

---@class View
---@field draw fun(ui: Ui, width: integer, height: integer): string[], function?
--- Its second value is what a click at a column and row does.
---@field is_quick (fun(link: Link): boolean)? whether it needs no frame, and no long work
---@field plot (fun(): string)? its kind of figure
---@field move (fun(ui: Ui, direction: integer))? what Up and Down choose
---@field page (fun(ui: Ui, direction: integer))? what PgUp and PgDn do, if not scroll
---@field enter (fun(ui: Ui))?
---@field pick_cost string? of a click, if it is more than a look
---@field scrolls_itself boolean?
---@field hint string?

local check = require "imlab.util.check"
local figure = require "imlab.tui.views.figure"

---@type table<string, View>
local views = {
  signal = require "imlab.tui.views.signal",
  constellation = figure.view("constellation", "click an x to explain it"),
  subblocks = require "imlab.tui.views.subblocks",
  LLRs = figure.view("histogram"),
  channel = require "imlab.tui.views.channel",
  table = require "imlab.tui.views.table",
  sweep = require "imlab.tui.views.sweep",
  output = require "imlab.tui.views.output",
  errors = require "imlab.tui.views.errors",
  EXIT = figure.view("exit", "the numbers mark the rounds"),
  help = require "imlab.tui.views.help",
}

views.order = {
  "signal",
  "constellation",
  "subblocks",
  "LLRs",
  "channel",
  "table",
  "sweep",
  "output",
  "errors",
  "EXIT",
}

--- The key of a view, which for the tenth is 0.
---@param name string
---@return string?
function views.key(name)
  local number = check.position(name, views.order)
  return number and tostring(number % 10)
end

--- The views that a link has something to show in.
---@param link Link
---@return string[]
function views.of(link)
  return table.move(views.order, 1, #views.order - (link.code == "none" and 1 or 0), 1, {})
end

return views

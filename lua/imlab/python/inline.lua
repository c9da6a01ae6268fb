-- A place in a notebook's output, for one plot or for a sweep's progress and curves.
local native = require "imlab.native"
local gnuplot = require "imlab.plot.gnuplot"
local page = require "imlab.plot.page"
local parent = require "imlab.python.parent"
local text = require "imlab.util.text"
local wire = require "imlab.own.wire"

---@class Inline
---@field number integer
---@field due number when the next live picture may be drawn
---@field has_progress boolean?
local Inline = {}
Inline.__index = Inline

--- Each picture takes a new gnuplot, which may have a thirteenth of one core.
local FIRST_SECONDS, REST_BY_WORK = 0.4, 12

local opened = 0

---@return Inline
function Inline.open()
  opened = opened + 1
  return setmetatable({ number = opened, due = native.now() + FIRST_SECONDS }, Inline)
end

--- Shows a figure in the place of the one before. Returns whether gnuplot has drawn it.
---@param figure Figure
---@return boolean
function Inline:draw(figure)
  local is_drawn, png = pcall(gnuplot.render, page.lay_out(figure), "png")
  if is_drawn then
    local title = type(figure.title) == "string" and tostring(figure.title) or "plot"
    local picture = wire.packed("u1", { #png }, { png })
    parent.send { notice = "picture", place = self.number, png = picture, text = text.safe(title) }
  elseif not native.signal() and self.due < math.huge then
    self.due = math.huge
    text.warn("the plot was not drawn: %s", png)
  end
  return is_drawn
end

--- For a live curve: draws it if it is time.
---@param figure fun(): Figure
function Inline:offer(figure)
  local began = native.now()
  if began >= self.due and self:draw(figure()) then
    self.due = native.now() + REST_BY_WORK * (native.now() - began)
  end
end

---@param share number of the work that is done
---@param status string
function Inline:show_progress(share, status)
  self.has_progress = true
  parent.send { notice = "progress", place = self.number, share = share, text = status }
end

function Inline:clear_progress()
  if self.has_progress then parent.send { notice = "progress", place = self.number, text = "" } end
end

return Inline

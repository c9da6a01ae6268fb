-- What a link prints.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local text = require "imlab.util.text"

local report = {}

--- The basic parameters, and those that are not at their defaults.
---@param link Link
---@return string
function report.summary(link)
  local cells = {}
  for _, parameter in ipairs(native.parameters) do
    local key = parameter.key
    local stands_out = parameter.is_basic or not Link.is_default(link, parameter)
    if stands_out and Link.matters(link, key) and Link.takes(link, key) then
      cells[#cells + 1] = key .. "=" .. Link.brief(link, key)
    end
  end
  return ("%s\n  %s\n  %.2f bit/s/Hz; %d bits a frame; %d index and %d symbol bits a subblock"):format(
    text.safe(link.label),
    table.concat(text.wrap(cells, 76, "  "), "\n  "),
    link.efficiency,
    link.bits_per_frame,
    link.p1,
    link.p2
  )
end

--- All the parameters, by group.
---@param link Link
---@return string
function report.parameters(link)
  local groups, lines = {}, {}
  for _, parameter in ipairs(native.parameters) do
    groups[#groups + 1] = parameter.heading and { heading = parameter.heading }
    if parameter.key ~= "label" then
      table.insert(groups[#groups], parameter.key .. "=" .. Link.brief(link, parameter.key))
    end
  end
  for i, group in ipairs(groups) do
    lines[i] = group.heading .. "\n  " .. table.concat(text.wrap(group, 76, "  "), "\n  ")
  end
  return table.concat(lines, "\n")
end

return report

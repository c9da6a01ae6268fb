-- im.complexity: each detector's complex multiplications for one subcarrier.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local vary = require "imlab.measure.vary"

local complexity = {}

--- How each table of counts is printed and saved.
---@type table<table, Listing>
local listings = setmetatable({}, { __mode = "k" })

local methods = {}

---@param path string
function methods:save(path) require("imlab.files").save(path, self) end

local meta = { __index = methods }

---@param self table
---@return string
function meta.__tostring(self)
  return table.concat(require("imlab.reports.listing").lines(listings[self], 80), "\n")
end

---@param counts any
---@return Listing?
function complexity.listing(counts) return listings[counts] end

---@param row {count: number, is_upper_bound: boolean}
---@return string
local function cell_of(row) return (row.is_upper_bound and "< " or "") .. text.number(row.count) end

---@param link Link
---@return table<string, number>
---@return table[]
local function of_link(link)
  if Link.state(link, "link").info.has_equalizer then
    check.fail(
      "im.complexity counts detectors, and an equalizer's work depends on each frame's channel; "
        .. 'set waveform = "ofdm" and equalizer = "one-tap", or compare the Mbit/s of a sweep'
    )
  end
  local counts, rows = setmetatable({}, meta), native.complexities(Link.state(link, "link").handle)
  listings[counts] = { heading = { "detector", "multiplications" }, rows = {} }
  for i, row in ipairs(rows) do
    counts[row.detector] = math.tointeger(row.count) or row.count
    listings[counts].rows[i] =
      { row.detector, cell_of(row), row.is_published and "Table IV" or nil }
  end
  return counts, rows
end

--- The labels without what the links share, and without the detectors, which head the columns.
---@param links Link[]
---@param labels string[]
---@return string[]
---@return string?
local function short_labels(links, labels)
  local curves = {}
  for i, link in ipairs(links) do
    local own, detector = Link.state(link).given.label, " " .. link.detector:gsub("%p", "%%%0")
    local label = own and labels[i] or labels[i]:gsub(detector .. "%f[%z ,]", "", 1)
    curves[i] = { link = link, kind = "simulation", label = label }
  end
  local members, shared = require("imlab.plot.family").arrange(curves, { detector = true })
  for i, member in ipairs(members) do
    labels[i] = member.label or curves[i].label
  end
  return labels, members[1].label and shared or nil
end

--- A row for each link, and a column for each detector that serves any.
---@param options table
---@return table[]
local function of_links(options)
  local links, labels = vary.links(
    check.options("im.complexity", options, { "vary" }, true),
    "im.complexity takes 1 to %d links"
  )
  local all, cells, heading = setmetatable({}, meta), {}, { "Link" }
  for i, link in ipairs(links) do
    local rows
    all[i], rows = of_link(link)
    cells[i] = {}
    for _, row in ipairs(rows) do
      cells[i][row.detector] = cell_of(row)
      heading[#heading + 1] = not check.position(row.detector, heading) and row.detector or nil
    end
  end
  local short, shared = short_labels(links, labels)
  local title = (shared and shared .. ": complex" or "Complex")
    .. " multiplications for one subcarrier"
  listings[all] = { title = title, heading = heading, rows = {} }
  for i, label in ipairs(short) do
    listings[all].rows[i] = { label }
    for place = 2, #heading do
      listings[all].rows[i][place] = cells[i][heading[place]] or "-"
    end
  end
  return all
end

---@param given Link|table
---@return table
function complexity.run(given) return check.is_plain(given) and of_links(given) or (of_link(given)) end

return complexity
